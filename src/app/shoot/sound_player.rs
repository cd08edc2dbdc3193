//! Plays a shot's sound away from the set. It does so on a thread of its own, because opening the sound card and the
//! sound's file can take longer than a repaint may.

use std::{
    path::Path,
    sync::mpsc::{self, Receiver, Sender},
};

use crate::{
    app::open_project::OpenProject,
    project::{Project, Shot},
    shoot::Speaker,
};

/// Frames are indices from 0.
enum Request {
    PlayFrom(Shot, usize),
    PlayFrame(Shot, usize),
    Stop,
}

/// The sound stops when this is dropped.
#[derive(Default)]
pub struct SoundPlayer {
    /// The thread is started for the first sound.
    requests: Option<Sender<Request>>,
}

impl SoundPlayer {
    pub fn play_from(&mut self, open: &OpenProject, shot: &Shot, frame_index: usize) {
        self.send(open, Request::PlayFrom(shot.clone(), frame_index));
    }

    pub fn play_frame(&mut self, open: &OpenProject, shot: &Shot, frame_index: usize) {
        self.send(open, Request::PlayFrame(shot.clone(), frame_index));
    }

    pub fn stop(&self) {
        if let Some(requests) = &self.requests {
            requests.send(Request::Stop).ok();
        }
    }

    fn send(&mut self, open: &OpenProject, request: Request) {
        let requests = self.requests.get_or_insert_with(|| {
            let (requests, inbox) = mpsc::channel();
            let folder = open.folder();
            std::thread::spawn(move || serve(&folder, &inbox));
            requests
        });
        // Sound is never essential, so if the thread could not open the project there is silence.
        requests.send(request).ok();
    }
}

fn serve(folder: &Path, inbox: &Receiver<Request>) {
    let Ok(project) = Project::open(folder) else { return };
    let mut speaker = Speaker::default();
    while let Ok(first) = inbox.recv() {
        // Each request replaces the sound of the one before, so only the latest matters.
        match inbox.try_iter().last().unwrap_or(first) {
            Request::PlayFrom(shot, frame_index) => speaker.play(&project, &shot, frame_index),
            Request::PlayFrame(shot, frame_index) => speaker.scrub(&project, &shot, frame_index),
            Request::Stop => speaker.stop(),
        }
    }
}
