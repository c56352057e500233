//! One terminal of a session, with its view.

use std::io;
use std::task::Context;

use crate::control::Channel;
use crate::control::message::Glass;
use crate::engine::Engine;
use crate::front::attached::Attached;
use crate::front::console::{Console, Device};
use crate::front::full_screen::FullScreen;
use crate::front::{self, Exit, Front};
use crate::hub::Hub;
use crate::port::{Claim, Medium};
use crate::size::WindowSize;
use crate::turns::Pace;
use crate::view::{Surface, View};

pub struct Viewer {
    pub view: View,
    pub screen: FullScreen,
}

impl Viewer {
    pub fn new(view: View, console: Console) -> Self {
        Self {
            view,
            screen: FullScreen::new(console),
        }
    }

    /// Hosts are told of this terminal from now on.
    pub fn attached(channel: Channel, glass: &Glass, hub: &mut Hub) -> Self {
        let mut abilities = glass.abilities;
        abilities.colours = glass
            .colors
            .or(hub.config.colors)
            .unwrap_or(abilities.colours);
        let medium = Medium::Screen;
        hub.set_claim(Claim { medium, abilities });

        let Glass { columns, rows, .. } = *glass;
        let mut view = View::new(hub, Surface::FullScreen, WindowSize { columns, rows });
        view.is_attached = true;
        view.joins_esc = glass.joins_esc;
        Self::new(
            view,
            Console::new(Device::Attached(Attached::new(channel)), abilities),
        )
    }

    pub fn take_input(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        let pace = self.screen.take_input(engine, &mut self.view, context)?;
        Ok(if self.view.is_leaving {
            Pace::Done(Exit::Success)
        } else {
            pace
        })
    }

    pub fn present(
        &mut self,
        engine: &mut Engine,
        context: &mut Context<'_>,
    ) -> io::Result<Pace<Exit>> {
        let pace = front::present(engine, &mut self.view, &mut self.screen)?;
        let Device::Attached(attached) = &mut self.screen.console.device else {
            return Ok(pace);
        };
        Ok(pace.or(Pace::again_if(attached.flush(context)?, None)))
    }

    pub fn into_channel(self) -> Option<Channel> {
        match self.screen.console.device {
            Device::Attached(attached) => Some(attached.channel),
            Device::Own(_) => None,
        }
    }
}
