//! A network with one hospital at work, and the patients and doctors that the load is spread over.

use anyhow::Result;
use futures::{StreamExt, TryStreamExt, stream};
use medchain_proto::access::MsgGrantAccess;
use medchain_sdk::{PatientId, SigningKey, random, time};
use medchain_testnet::Options;
use medchain_tests::World;

/// The one with the folder back end.
pub const HOSPITAL: u64 = 2;
const PATIENTS: usize = 1000;
const DOCTORS: usize = 50;

/// A patient with the doctor whom they have granted all their documents.
#[derive(Clone)]
pub struct Visit {
    pub patient: PatientId,
    pub key: SigningKey,
    pub doctor: SigningKey,
}

pub struct Clinic {
    pub world: World,
    pub patients: Vec<Visit>,
}

impl Clinic {
    pub async fn open(options: Options) -> Result<Self> {
        Self::of_size(options, PATIENTS).await
    }

    pub async fn of_size(options: Options, patients: usize) -> Result<Self> {
        let world = World::start(options).await;
        ["hospital1", "s3"].into_iter().for_each(|name| world.process(name).stop());
        let keys = |count| (0..count).map(|_| SigningKey::from_bytes(random())).collect::<Result<Vec<_>, _>>();
        let (patients, doctors, chain) = (keys(patients)?, keys(DOCTORS)?, world.node());
        world.add_doctors(HOSPITAL, &doctors).await?;
        world.add_patients(&patients).await?;
        let grant = async |(patient, doctor): (&SigningKey, &SigningKey)| {
            let grant = MsgGrantAccess {
                patient: patient.address().to_string(),
                doctor: doctor.address().to_string(),
                scope: format!("hospital:{HOSPITAL}"),
                rights: 7,
                expires_at: time::now() + 86_400,
                categories: Vec::new(),
            };
            let visit = Visit { patient: PatientId(patient.address()), key: patient.clone(), doctor: doctor.clone() };
            chain.send(patient, grant).await.map(|_| visit)
        };
        let grants = stream::iter(patients.iter().zip(doctors.iter().cycle())).map(grant);
        let patients = grants.buffered(200).try_collect().await?;
        world.settle().await;
        Ok(Self { world, patients })
    }
}
