//! The clients' side of the pool of resources: who is to hear of each slot.

use std::sync::Arc;

use triveni_kriya::{Receiver, ResourceNotice, Resources};

use crate::client::ServerClient;
use crate::definition::ResourceType;
use crate::error::{ARGUMENT, Cause, ServerError, index};
use crate::files::Allowance;
use crate::options::ServerOptions;

pub struct Shelf {
    pub pool: Resources,
    pub notices: Receiver<ResourceNotice>,
    slots: Box<[Interest]>,
}

#[derive(Default)]
struct Interest {
    maker: Option<(ServerClient, Arc<Allowance>)>,
    freer: Option<ServerClient>,
}

impl Shelf {
    pub fn new(pool: Resources, slots: usize) -> Self {
        Self {
            notices: pool.notices(),
            pool,
            slots: (0..slots).map(|_| Interest::default()).collect(),
        }
    }

    pub fn create(
        &mut self,
        id: i64,
        kind: &ResourceType,
        options: ServerOptions,
        client: &ServerClient,
    ) -> Result<(), ServerError> {
        let (id, allowance) = (self.slot(id)?, options.allowance.clone());
        kind(&self.pool, id, options).map_err(|error| ServerError::argument(error.to_string()))?;
        self.slots[id] = Interest { maker: Some((client.clone(), allowance)), freer: None };
        Ok(())
    }

    pub fn free(&mut self, id: i64, client: &ServerClient) -> Result<(), ServerError> {
        let id = self.slot(id)?;
        self.slots[id].freer = Some(client.clone());
        self.pool.free(id).map_err(|error| ServerError::argument(error.to_string()))
    }

    /// Checks an id, and first passes on what has happened, so that no notice goes to a later user of it.
    fn slot(&mut self, id: i64) -> Result<usize, ServerError> {
        self.pass_on(None);
        index("resource id", id, self.slots.len(), ARGUMENT)
    }

    /// Tells clients of `first`, and of every notice that has come since.
    pub fn pass_on(&mut self, first: Option<ResourceNotice>) {
        for notice in first.into_iter().chain(self.notices.drain()) {
            match notice {
                ResourceNotice::Ready(id) => {
                    self.slots[id].clients().for_each(|it| it.send("/resource/ready", id));
                }
                ResourceNotice::Destroyed(id) => {
                    let interest = std::mem::take(&mut self.slots[id]);
                    interest.clients().for_each(|it| it.send("/resource/destroyed", id));
                }
                ResourceNotice::Failed(id, error) => {
                    let error = ServerError::of(&*error);
                    std::mem::take(&mut self.slots[id])
                        .clients()
                        .for_each(|it| fail(it, id, &error));
                }
                _ => {}
            }
        }
    }
}

fn fail(client: &ServerClient, id: usize, error: &ServerError) {
    if error.cause == Cause::Argument {
        return client.refuse(&format!("/resource/new: resource {id}"), error);
    }
    client.warn(format_args!("resource {id}: {error}"));
    client.send("/resource/error", (id, error.code, &error.text));
}

impl Interest {
    fn clients(&self) -> impl Iterator<Item = &ServerClient> {
        let maker = self.maker.as_ref().map(|(client, _)| client);
        maker.into_iter().chain(self.freer.as_ref().filter(|&freer| Some(freer) != maker))
    }
}
