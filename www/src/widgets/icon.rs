use leptos::prelude::*;

#[derive(Clone, Copy)]
pub enum Icon {
    Play,
    Square,
    StepForward,
    StepBack,
    Pause,
    Shorten,
    Chevron,
    Close,
    Plus,
    Minus,
    Fit,
    Maximise,
    Restore,
    Download,
    More,
    Link,
    Sliders,
    Contrast,
    Question,
    Folder,
}

impl Icon {
    /// A stroke on a grid of 16 by 16.
    fn path(self) -> &'static str {
        match self {
            Self::Play => "M4.5 2.8v10.4L13 8z",
            Self::Square => "M4 4h8v8H4z",
            Self::StepForward => "m4 3.5 5 4.5-5 4.5M12 3.5v9",
            Self::StepBack => "M12 3.5 7 8l5 4.5M4 3.5v9",
            Self::Pause => "M5.5 3.5v9M10.5 3.5v9",
            Self::Shorten => "M2.5 3v10M14 8H5.5M9 4.5 5.5 8 9 11.5",
            Self::Chevron => "m4.5 6.5 3.5 3.5 3.5-3.5",
            Self::Close => "m4 4 8 8M12 4l-8 8",
            Self::Plus => "M8 3v10M3 8h10",
            Self::Minus => "M3 8h10",
            Self::Fit => "M2.5 6V2.5H6M10 2.5h3.5V6M13.5 10v3.5H10M6 13.5H2.5V10",
            Self::Maximise => "M9.5 2.5h4v4M13.5 2.5 9 7M6.5 13.5h-4v-4M2.5 13.5 7 9",
            Self::Restore => "M13 7H9V3M9 7l4.5-4.5M3 9h4v4M7 9l-4.5 4.5",
            Self::Download => "M8 2.5v8M4.5 7 8 10.5 11.5 7M3 13.5h10",
            Self::More => "M2.6 8h.8M7.6 8h.8M12.6 8h.8",
            Self::Link => "M6 11H5a3 3 0 0 1 0-6h1m4 0h1a3 3 0 0 1 0 6h-1M5.5 8h5",
            Self::Sliders => "M2 5h12M2 11h12M10.5 3v4M5.5 9v4",
            Self::Contrast => "M8 2a6 6 0 0 0 0 12A6 6 0 0 0 8 2v12M8 5.5h5.4M8 8h6M8 10.5h5.4",
            Self::Question => "M5.5 5.8a2.5 2.5 0 1 1 3.7 2.2C8.4 8.5 8 9 8 10M8 13v.1",
            Self::Folder => "M2 3.5h4l1.5 2H14v7H2z",
        }
    }

    pub fn view(self) -> impl IntoView {
        view! {
            <svg class="icon" viewBox="0 0 16 16" aria-hidden="true">
                <path d=self.path() />
            </svg>
        }
    }
}

#[component]
pub fn IconButton(icon: Icon, label: &'static str) -> impl IntoView {
    view! { <button type="button" class="icon-button" aria-label=label title=label>{icon.view()}</button> }
}
