use medchain_tests::gateway::slice;

use super::*;

const IMAGES: usize = 2000;

#[tokio::test]
async fn a_study_is_one_document_with_each_image_once_even_if_it_is_sent_twice_and_the_gateway_is_killed() {
    let gateway = Gateway::new(World::shared(), 2).await;
    gateway.restart(&["studies.quiet_seconds=3600"]).await;
    let (world, (patient, number)) = (gateway.world, gateway.patient().await);
    let (all, some, late) = (world.scratch(), world.scratch(), world.scratch());
    let images = Vec::from_iter((0..=IMAGES).map(|index| slice(&number, 7, index, 1)));
    for (folder, indexes) in [(&all, 0..IMAGES), (&some, 0..20), (&late, IMAGES..IMAGES + 1)] {
        indexes.for_each(|index| std::fs::write(folder.join(index.to_string()), &images[index]).unwrap());
    }

    assert!(gateway.store(&some, &[]).status.success());
    gateway.restart(&["studies.quiet_seconds=3600"]).await;
    assert!(gateway.store(&all, &[]).status.success());
    assert_eq!(gateway.metric("waiting ").await, IMAGES as u64);
    // The same images from an archive are known, and end the wait for more.
    assert_eq!(gateway.json(&format!("backfill {}", some.display()))["counts"]["filed"], 20);

    let study = record_of(&gateway, &patient, 1).await.remove(0);
    let about = study.metadata.unwrap();
    let title = "CT: Chest, 2000 images; ALLERGIES OR ALERTS in its images: Iodine";
    assert!(world.text(&patient, "report").contains(title));
    assert_eq!([about.title(), about.date(), about.category()], [title, "2026-03-03", "imaging"]);
    assert_eq!(logged(&gateway, &patient).await, ["gateway MATCH_PATIENT allowed", "gateway CREATE_DOCUMENT allowed"]);

    let folder = world.scratch();
    world.json(&patient, &format!("doc get {} --out {}/study.zip", study.document_id, folder.display()));
    World::shell(&folder, "python3 -m zipfile --extract study.zip images");
    let pixels = |file: &[u8]| file[file.len() - 1024..].to_vec();
    let unpacked = std::fs::read_dir(folder.join("images"))
        .unwrap()
        .map(|file| pixels(&std::fs::read(file.unwrap().path()).unwrap()));
    let (mut unpacked, mut sent) =
        (Vec::from_iter(unpacked), Vec::from_iter(images[..IMAGES].iter().map(|file| pixels(file))));
    unpacked.sort();
    sent.sort();
    assert!(unpacked == sent);

    gateway.restart(&["studies.quiet_seconds=1"]).await;
    assert!(gateway.store(&late, &[]).status.success() && gateway.store(&some, &[]).status.success());
    assert_eq!(record_of(&gateway, &patient, 2).await[1].metadata.as_ref().unwrap().title(), "CT: Chest (part 2)");
}
