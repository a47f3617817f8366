"use strict";

// An explorer shows frames that were drawn when the book was built. Each is fetched when first shown.
function bringToLife(explorer) {
  const film = JSON.parse(explorer.dataset.film);
  const [slider, readout, image, sentence, play, reset] = [
    "input", "output", "img", "[role=status]", "[name=play]", "[name=reset]",
  ].map((selector) => explorer.querySelector(selector));
  const folder = image.getAttribute("src").replace(/[^/]*$/, "");
  let run = null;

  function show(place) {
    slider.value = place;
    slider.setAttribute("aria-valuetext", film.readouts[place]);
    readout.textContent = film.readouts[place];
    sentence.textContent = film.sentences[place];
    image.src = `${folder}${place}.webp`;
  }

  function setRun(value) {
    run = value;
    play.textContent = run ? "Pause" : "Play";
    // A screen reader should read the sentence at which Play stops, not each one on the way.
    sentence.setAttribute("aria-busy", Boolean(run));
  }

  async function playOn() {
    const mine = {};
    setRun(mine);
    let place = slider.value === slider.max ? -1 : slider.valueAsNumber;
    while (run === mine) {
      show(++place);
      if (place === film.pause || slider.value === slider.max) return setRun(null);
      await Promise.allSettled([image.decode(), new Promise((done) => setTimeout(done, film.interval))]);
    }
  }

  function moveTo(place) {
    setRun(null);
    show(place);
  }

  slider.addEventListener("input", () => moveTo(slider.valueAsNumber));
  reset.addEventListener("click", () => moveTo(Number(slider.defaultValue)));
  play.addEventListener("click", () => (run ? setRun(null) : playOn()));
  show(slider.valueAsNumber);
}

// One switch opens or closes all of the checker's work. It is remembered from page to page where the browser allows.
function addCheckerSwitch() {
  const folds = [...document.querySelectorAll(".tag_hide-input details.hide")];
  if (!folds.length) return;
  const label = document.createElement("label");
  label.className = "checker-switch";
  label.innerHTML = `<input type="checkbox" role="switch" autocomplete="off"> Show all of the checker's work`;
  const box = label.querySelector("input");
  const apply = () => folds.forEach((fold) => (fold.open = box.checked));
  box.addEventListener("change", apply);
  try {
    box.checked = localStorage.getItem("cloudrev-checker") === "true";
    box.addEventListener("change", () => localStorage.setItem("cloudrev-checker", box.checked));
  } catch {
    // With storage blocked, the switch still works on this page.
  }
  apply();
  document.querySelector("article h1").after(label);
}

// Touch screens hide scroll bars, so a formula or table that is too wide says so, and takes the focus.
function markWide(article) {
  const boxes = [...article.querySelectorAll("mjx-container, :has(> table)")];
  boxes.forEach((box) => box.classList.remove("scrolls"));
  const wide = boxes.filter((box) => {
    const block = box.parentElement.closest(":not(span, em, strong, a, small)");
    const content = box.querySelector("mjx-math, table");
    return content?.getBoundingClientRect().right > block.getBoundingClientRect().right + 2;
  });
  for (const box of wide) {
    box.classList.add("scrolls");
    box.tabIndex = 0;
  }
}

window.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(bringToLife));
window.addEventListener("DOMContentLoaded", addCheckerSwitch);
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const article = document.querySelector("article");
  if (!article) return;
  let waiting;
  function markAll() {
    cancelAnimationFrame(waiting);
    waiting = requestAnimationFrame(() => markWide(article));
  }
  window.addEventListener("resize", markAll);
  article.addEventListener("toggle", markAll, true);
  markAll();
});
