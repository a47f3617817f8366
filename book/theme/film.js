"use strict";

// Each film's own script calls this, and the explorer appears where that script stands. See book/film.py.
function showFilm(film) {
  function showFrameAt(places) {
    const controls = film.design.controls;
    const number = places.reduce((sum, place, index) => sum * controls[index].readouts.length + place, 0);
    const [pieces, sentence, pause] = film.frames[number];
    const svg = `${film.background}${pieces.map((piece) => film.pieces[piece]).join("")}</svg>`;
    view.showFrame(`data:image/svg+xml;charset=utf-8,${encodeURIComponent(svg)}`, sentence, pause);
  }

  // The slides use these two events to keep the speaker's window and the projector in step.
  const holder = document.currentScript.parentElement;
  const view = new ExplorerView(holder, film.design, (places) => {
    showFrameAt(places);
    holder.dispatchEvent(new CustomEvent("moved", { detail: places }));
  });
  holder.addEventListener("follow", (event) => {
    view.stop();
    view.showPlaces(event.detail);
    showFrameAt(event.detail);
  });
  showFrameAt(view.places);
}
