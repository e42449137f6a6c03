//! The list of operations, each behind the gate.

use std::sync::Arc;

use axum::Router;

use super::{Parts, handing};
use crate::api::{self, Api, Site};
use crate::base::Turns;
use crate::operations::enrol::Enrol;
use crate::operations::erase::Erase;
use crate::operations::filing::Filing;
use crate::operations::find_patient::FindPatient;
use crate::operations::finder::Finder;
use crate::operations::give_reason::GiveReason;
use crate::operations::guarded::Guarded;
use crate::operations::import::Import;
use crate::operations::list::List;
use crate::operations::list_pending::ListPending;
use crate::operations::match_patient::MatchPatient;
use crate::operations::prove_holding::ProveHolding;
use crate::operations::public::Public;
use crate::operations::put_name::PutName;
use crate::operations::read::Read;
use crate::operations::read_documents::ReadDocuments;
use crate::operations::read_facts::ReadFacts;
use crate::operations::read_grants::ReadGrants;
use crate::operations::read_identity::ReadIdentity;
use crate::operations::read_log::ReadLog;
use crate::operations::read_pending::ReadPending;
use crate::operations::read_preferences::ReadPreferences;
use crate::operations::read_protection::ReadProtection;
use crate::operations::read_reason::ReadReason;
use crate::operations::read_wrapped_key::ReadWrappedKey;
use crate::operations::readiness::Readiness;
use crate::operations::reading::Reader;
use crate::operations::rewrap::Rewrap;
use crate::operations::selection::Selector;
use crate::operations::set_passphrase::SetPassphrase;
use crate::operations::set_preferences::SetPreferences;
use crate::operations::submit::Submit;
use crate::operations::summarize::Summarize;
use crate::operations::take_custody::TakeCustody;
use crate::operations::write::Write;
use crate::settings::Settings;
use crate::store::Probe;

impl Parts {
    pub fn public_routes(&self, settings: &Settings) -> Router {
        let (gate, hospital, records) = (&self.gate, self.node.hospital_id(), &settings.records);
        let filing = handing!(self => Filing { node, catalogue, standings });
        let write = Arc::new(
            handing!(self => Write { node, log, pending, staging, shelf, disposal, identifiers; filing: filing }),
        );
        let submit = handing!(self => Submit { memory, catalogue, shelf, identifiers; write: write.clone() });
        let import =
            handing!(self => Import { staging, shelf; hospital: hospital, is_accepted: records.accept_imports });
        let erase = handing!(self => Erase { node, notices, pending, shelf, disposal, erasure; retention_days: records.retention_days });

        let finder = Arc::new(handing!(self => Finder { node, catalogue, shelf, standings }));
        let selector = Arc::new(handing!(self => Selector { gate, log, vault, shelf; finder: finder.clone() }));
        let reader = Arc::new(Reader::default());
        let read_facts = handing!(self => ReadFacts { key; selector: selector.clone(), reader: reader.clone() });
        let summarize = handing!(self => Summarize { node, memory, vault, identities; turns: Turns::default(), selector: selector.clone(), reader: reader });
        let find_patient = handing!(self => FindPatient { gate, limiter, vault, identities; hospital: hospital });

        api::router(Api {
            site: Site {
                chain_id: settings.chain.id.clone(),
                hospital,
                has_tls: settings.tls.is_some(),
                portal: settings.portal.clone(),
            },
            gate: gate.clone(),
            limiter: self.limiter.clone(),
            readiness: Readiness::new(Probe::new(self.database.clone()), self.blobs.clone(), self.node.clone()),
            public: Public::new(self.node.clone(), self.catalogue.clone(), self.shelf.clone(), self.directory.clone()),
            write: Guarded::new(gate, write),
            submit: Guarded::new(gate, submit),
            import: Guarded::new(gate, import),
            erase: Guarded::new(gate, erase),
            read: Guarded::new(gate, handing!(self => Read { node, catalogue, vault, shelf, standings })),
            list: Guarded::new(gate, handing!(self => List { vault, standings; finder: finder })),
            read_documents: Guarded::new(gate, ReadDocuments { selector }),
            read_facts: Guarded::new(gate, read_facts),
            summarize: Guarded::new(gate, summarize),
            read_log: Guarded::new(gate, handing!(self => ReadLog { log })),
            read_grants: Guarded::new(gate, handing!(self => ReadGrants { node })),
            prove_holding: Guarded::new(gate, handing!(self => ProveHolding { vault, shelf })),
            take_custody: Guarded::new(gate, handing!(self => TakeCustody { node, shelf })),
            read_preferences: Guarded::new(gate, handing!(self => ReadPreferences { preferences })),
            set_preferences: Guarded::new(gate, handing!(self => SetPreferences { node, preferences, notices })),
            read_wrapped_key: Guarded::new(gate, handing!(self => ReadWrappedKey { keys })),
            set_passphrase: Guarded::new(gate, handing!(self => SetPassphrase { keys })),
            give_reason: Guarded::new(gate, handing!(self => GiveReason { vault })),
            read_reason: Guarded::new(gate, handing!(self => ReadReason { vault })),
            list_pending: Guarded::new(gate, handing!(self => ListPending { node, log, pending })),
            read_pending: Guarded::new(gate, handing!(self => ReadPending { pending, vault, shelf })),
            read_protection: Guarded::new(gate, handing!(self => ReadProtection { standings })),
            enrol: Guarded::new(gate, handing!(self => Enrol { node, limiter, vault, identities })),
            find_patient: Guarded::new(gate, find_patient),
            match_patient: Guarded::new(gate, handing!(self => MatchPatient { gate, limiter, identities })),
            read_identity: Guarded::new(gate, handing!(self => ReadIdentity { gate, vault, identities })),
            put_name: Guarded::new(gate, handing!(self => PutName { gate, directory })),
        })
    }

    pub fn admin_routes(&self, settings: &Settings) -> anyhow::Result<Router> {
        let rewrap = Rewrap::new(self.node.clone(), self.keys.clone(), self.notices.clone());
        api::admin::router(&settings.admin, &self.metrics, rewrap)
    }
}
