//! One association's messages, from their fragments to their answers.

use std::io;

use dicom_ul::pdu::*;
use medchain_daemon::Stream;

use super::command::{self, Command};
use super::link::{Link, broken};
use super::negotiate::{self, Contexts};
use crate::feeds::desk::Desk;
use crate::intake::Refusal;
use crate::intake::dicom::{Instance, file_header};
use crate::senders::{Caller, Sender};

const MAX_COMMAND_BYTES: usize = 16 << 10;

/// A data set on its way in. After a refusal the rest is read and dropped, since only then can it be answered.
struct Transfer {
    command: Command,
    context: u8,
    room: u64,
    instance: Result<Instance, Refusal>,
}

struct Association<'a> {
    desk: &'a Desk,
    caller: &'a Caller,
    sender: &'a Sender,
    contexts: Contexts,
    command: Vec<u8>,
    transfer: Option<Transfer>,
}

impl Transfer {
    fn append(&mut self, bytes: &[u8], max_bytes: u64) {
        let Ok(instance) = &mut self.instance else { return };
        let appended = match instance.size() + bytes.len() as u64 {
            size if size > max_bytes => Err(Refusal::TooLarge(max_bytes)),
            size if size > self.room => Err(Refusal::TryAgain),
            _ => tokio::task::block_in_place(|| instance.append(bytes)).map_err(Refusal::of_disk),
        };
        if let Err(refusal) = appended {
            self.instance = Err(refusal);
        }
    }
}

impl Association<'_> {
    async fn begin(&self, command: Command, context: u8, syntax: &str) -> Transfer {
        let (spool, header) = (&self.desk.intake.spool, file_header(&command.class, &command.instance, syntax));
        let (room, instance) = match (spool.room().await, spool.new_blob()) {
            _ if command.field != command::C_STORE => {
                (0, Err(Refusal::Invalid("only C-STORE has a data set here".into())))
            }
            (Ok(room), Ok(writer)) => (room, Ok(Instance::new(header.len() as u64, Some(writer)))),
            (Err(error), _) => (0, Err(Refusal::of_disk(error))),
            (_, Err(error)) => (0, Err(Refusal::of_disk(error))),
        };
        let mut transfer = Transfer { command, context, room, instance };
        transfer.append(&header, self.desk.door.max_bytes);
        transfer
    }

    async fn store(&self, Transfer { command, instance, .. }: Transfer) -> Vec<u8> {
        let stored = async {
            let document = instance?.finish().map_err(Refusal::Invalid)?;
            self.desk.intake.accept(self.sender, vec![document]).await
        };
        let Err(refusal) = stored.await else { return command.response(command::SUCCESS, "") };

        self.desk.note(self.caller, &refusal);
        let status = if refusal == Refusal::TryAgain { command::OUT_OF_RESOURCES } else { command::CANNOT_UNDERSTAND };
        command.response(status, &refusal.to_string())
    }

    /// Gives the response, if this fragment ends a message.
    async fn take(&mut self, fragment: PDataValue) -> io::Result<Option<Vec<u8>>> {
        let PDataValue { presentation_context_id: context, value_type, is_last, data } = fragment;
        let syntax = self.contexts.get(&context).ok_or_else(|| broken("it used a context that was not accepted"))?;

        match (value_type, &mut self.transfer) {
            (PDataValueType::Data, Some(transfer)) if transfer.context == context => {
                transfer.append(&data, self.desk.door.max_bytes);
                let Some(transfer) = self.transfer.take_if(|_| is_last) else { return Ok(None) };
                Ok(Some(self.store(transfer).await))
            }
            (PDataValueType::Command, None) if self.command.len() + data.len() <= MAX_COMMAND_BYTES => {
                self.command.extend(data);
                if !is_last {
                    return Ok(None);
                }
                let command = Command::parse(&std::mem::take(&mut self.command));
                let command = command.ok_or_else(|| broken("it sent a command that cannot be read"))?;
                if command.has_data_set {
                    self.transfer = Some(self.begin(command, context, syntax).await);
                    return Ok(None);
                }
                let status =
                    if command.field == command::C_ECHO { command::SUCCESS } else { command::UNRECOGNIZED_OPERATION };
                Ok(Some(command.response(status, "")))
            }
            _ => Err(broken("it sent a fragment out of turn")),
        }
    }

    async fn run(&mut self, link: &mut Link<impl Stream>) -> io::Result<()> {
        loop {
            let fragments = match link.receive().await? {
                Some(Pdu::PData { data }) => data,
                Some(Pdu::ReleaseRQ) => return link.send(&Pdu::ReleaseRP).await,
                None | Some(Pdu::AbortRQ { .. }) => return Ok(()),
                Some(_) => return Err(broken("it sent a unit out of turn")),
            };
            for fragment in fragments {
                let presentation_context_id = fragment.presentation_context_id;
                if let Some(data) = self.take(fragment).await? {
                    let response = PDataValue {
                        presentation_context_id,
                        value_type: PDataValueType::Command,
                        is_last: true,
                        data,
                    };
                    link.send(&Pdu::PData { data: vec![response] }).await?;
                }
            }
        }
    }
}

pub async fn converse(desk: &Desk, caller: &Caller, stream: impl Stream) -> io::Result<()> {
    let mut link = Link { stream, idle: desk.door.idle };
    let request = match link.receive().await? {
        Some(Pdu::AssociationRQ(request)) => request,
        Some(_) => return Err(broken("it did not ask for an association")),
        None => return Ok(()),
    };

    let Ok(sender) = desk.sender(caller, |sender| sender.goes_by(&request.calling_ae_title, "")) else {
        desk.note(caller, &Refusal::UnknownSender);
        return link.send(&negotiate::rejection(AssociationRJServiceUserReason::CallingAETitleNotRecognized)).await;
    };
    let Some((acceptance, contexts)) = negotiate::acceptance(request) else {
        return link
            .send(&negotiate::rejection(AssociationRJServiceUserReason::ApplicationContextNameNotSupported))
            .await;
    };
    link.send(&acceptance).await?;

    let ended =
        Association { desk, caller, sender, contexts, command: Vec::new(), transfer: None }.run(&mut link).await;
    if ended.is_err() {
        let _ = link.send(&Pdu::AbortRQ { source: AbortRQSource::ServiceUser }).await;
    }
    ended
}
