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

  const view = new ExplorerView(document.currentScript.parentElement, film.design, showFrameAt);
  showFrameAt(view.places);
}
