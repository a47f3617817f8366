// An explorer's controls, picture and sentence, the same in JupyterLab, the book and the slides.
//
// It computes nothing. When the reader moves a control, it calls `onMove` with the place of each control in
// its list of positions. Its owner answers with `showFrame`, at once or when a kernel has drawn the frame.
// This is a plain script because a browser will not load a module from a file on the disk.

function makeElement(tag, properties, parent) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

class ExplorerView {
  constructor(parent, design, onMove) {
    this.design = design;
    this.onMove = onMove;
    this.places = design.controls.map((control) => control.opening);
    this.pause = null;
    this.timer = null;

    this.element = makeElement("div", { className: "explorer" }, parent);
    const panel = makeElement("div", { className: "explorer-controls" }, this.element);
    this.inputs = design.controls.map((control, index) => this.addControl(panel, control, index));
    this.addButtons(panel);
    // JupyterLab would otherwise take the arrow keys and Enter for its own shortcuts.
    panel.querySelectorAll("input, select, button").forEach((each) => (each.dataset.lmSuppressShortcuts = "true"));
    this.addPicture();
    this.sentence = makeElement("p", { className: "explorer-sentence" }, this.element);
    this.sentence.setAttribute("role", "status");
    this.showPlaces(this.places);
  }

  addControl(panel, control, index) {
    const row = makeElement("label", { className: "explorer-control" }, panel);
    makeElement("span", { className: "explorer-label", textContent: control.label }, row);
    let input;
    if (control.kind === "menu") {
      input = makeElement("select", {}, row);
      control.readouts.forEach((text, place) => makeElement("option", { text, value: place }, input));
    } else {
      input = makeElement("input", { type: "range", min: 0, max: control.readouts.length - 1 }, row);
      // A screen reader gets the readout from the slider itself.
      makeElement("span", { className: "explorer-readout" }, row).setAttribute("aria-hidden", "true");
    }
    input.setAttribute("aria-label", control.label);
    input.addEventListener("input", () => {
      this.stop();
      this.moveOne(index, Number(input.value));
    });
    return input;
  }

  addButtons(panel) {
    const row = makeElement("div", { className: "explorer-buttons" }, panel);
    if (this.design.played !== null) {
      this.playButton = makeElement("button", { type: "button", textContent: "Play" }, row);
      this.playButton.addEventListener("click", () => (this.timer === null ? this.play() : this.stop()));
    }
    makeElement("button", { type: "button", textContent: "Reset" }, row).addEventListener("click", () => {
      this.stop();
      this.move(this.design.controls.map((control) => control.opening));
    });
  }

  // A wide screen shows the whole picture. A narrow one shows its panels and legend entries as separate tiles.
  addPicture() {
    const [width, height] = this.design.size;
    this.whole = makeElement("img", { className: "explorer-whole", width, height }, this.element);
    this.stack = makeElement("div", { className: "explorer-stack" }, this.element);
    this.stack.setAttribute("role", "img");
    for (const tile of this.design.tiles) {
      const opening = makeElement("div", {}, this.stack);
      opening.style.width = `${tile.width}px`;
      opening.style.minWidth = `${0.62 * tile.width}px`; // Any smaller and its labels cannot be read, so it scrolls.
      opening.style.aspectRatio = `${tile.width} / ${tile.height}`;
      const image = makeElement("img", { alt: "" }, opening);
      image.style.width = `${(100 * width) / tile.width}%`;
      image.style.left = `${(-100 * tile.left) / tile.width}%`;
      image.style.top = `${(-100 * tile.top) / tile.height}%`;
    }
  }

  move(places) {
    this.showPlaces(places);
    this.onMove(places);
  }

  moveOne(index, place) {
    this.move(this.places.map((old, each) => (each === index ? place : old)));
  }

  showPlaces(places) {
    this.places = places;
    this.inputs.forEach((input, index) => {
      input.value = places[index];
      if (input.type === "range") {
        const readout = this.design.controls[index].readouts[places[index]];
        input.setAttribute("aria-valuetext", readout);
        input.nextElementSibling.textContent = readout;
      }
    });
  }

  showFrame(address, sentence, pause) {
    const description = `${this.design.alt} ${sentence}`;
    this.element.querySelectorAll("img").forEach((image) => (image.src = address));
    this.whole.alt = description;
    this.stack.setAttribute("aria-label", description);
    this.sentence.textContent = sentence;
    this.pause = pause;
  }

  // Play keeps its own pace, so a slow kernel skips frames.
  play() {
    const played = this.design.played;
    const last = this.design.controls[played].readouts.length - 1;
    const advance = () => {
      const next = this.places[played] === last ? 0 : this.places[played] + 1;
      this.moveOne(played, next);
      if (next === last || next === this.pause) this.stop();
    };
    this.timer = setInterval(advance, this.design.interval);
    this.playButton.textContent = "Pause";
    // A screen reader should read the sentence at which Play stops, not each one on the way.
    this.sentence.setAttribute("aria-busy", "true");
  }

  stop() {
    if (this.timer === null) return;
    clearInterval(this.timer);
    this.timer = null;
    this.playButton.textContent = "Play";
    this.sentence.setAttribute("aria-busy", "false");
  }
}
