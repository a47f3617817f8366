// Connects an ExplorerView to its kernel. widget.py puts explorer.js in front of this file.

function render({ model, el }) {
  let view = null;
  let address = null;

  function send(places) {
    model.set("places", places);
    model.save_changes();
  }

  function showPlaces() {
    const places = model.get("places");
    // The move came from Python, or from another display of the same explorer.
    if (String(places) !== String(view.places)) {
      view.stop();
      view.showPlaces(places);
    }
  }

  function showFrame() {
    const { png, sentence, pause } = model.get("frame");
    const previous = address;
    address = URL.createObjectURL(new Blob([png], { type: "image/png" }));
    view.showFrame(address, sentence, pause);
    if (previous) URL.revokeObjectURL(previous);
  }

  function build() {
    view?.stop();
    el.replaceChildren();
    view = new ExplorerView(el, model.get("design"), send);
    showPlaces();
    showFrame();
  }

  build();
  model.on("change:design", build);
  model.on("change:places", showPlaces);
  model.on("change:frame", showFrame);
  return () => {
    view.stop();
    URL.revokeObjectURL(address);
  };
}

export default { render };
