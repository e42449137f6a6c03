//! Which hospital the signing key works for.

use std::collections::BTreeSet;

use anyhow::{Result, bail};
use medchain_proto::doctor::Doctor;
use medchain_proto::enrolment::QueryClerksRequest;
use medchain_proto::hospital::QueryHospitalsRequest;
use medchain_proto::types::Status;
use medchain_sdk::{DoctorId, HospitalId};

use crate::session::Session;

async fn all_administered(session: &Session) -> Result<Vec<HospitalId>> {
    let (me, all) = (session.me()?.to_string(), session.chain.list(QueryHospitalsRequest::default()).await?);
    let own = all.into_iter().filter(|hospital| hospital.admin == me && hospital.status() == Status::Active);
    Ok(own.map(|hospital| HospitalId(hospital.id)).collect())
}

pub async fn administered(session: &Session) -> Result<HospitalId> {
    let admin = session.me()?;
    match all_administered(session).await?[..] {
        [own] => Ok(own),
        [] => bail!("{admin} administers no active hospital; pass the administrator's key with --from"),
        _ => bail!(
            "{admin} administers several hospitals; give each its own key with: medchain gov propose update-hospital-keys"
        ),
    }
}

/// As its administrator, its clerk or its doctor, unless `--hospital` has said.
pub async fn workplace(session: &Session, named: Option<HospitalId>) -> Result<HospitalId> {
    session.require_protocol_2().await?;
    if let Some(id) = named {
        return Ok(id);
    }

    let (me, mut all) = (session.me()?, BTreeSet::from_iter(all_administered(session).await?));
    let clerks = session.chain.list(QueryClerksRequest::default()).await?;
    all.extend(
        clerks.iter().filter(|clerk| clerk.address == me.to_string()).map(|clerk| HospitalId(clerk.hospital_id)),
    );
    let doctor = session.prover()?.get::<Doctor>(&DoctorId(me)).await?;
    all.extend(doctor.filter(|doctor| doctor.status() == Status::Active).map(|doctor| HospitalId(doctor.hospital_id)));

    match Vec::from_iter(all)[..] {
        [own] => Ok(own),
        [] => bail!("{me} works for no hospital; an administrator can run: medchain hospital add-clerk {me}"),
        _ => bail!("{me} works for several hospitals; say which with --hospital ID"),
    }
}
