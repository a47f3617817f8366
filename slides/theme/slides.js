"use strict";

// A control that kept the focus after a click would take the keys that should turn the slide.
// A click that came from the keyboard has a detail of 0, and there the focus must stay.
document.addEventListener("click", (event) => {
  if (event.detail > 0 && event.target.matches(".explorer :is(input, button)")) event.target.blur();
});
document.addEventListener("change", (event) => {
  if (event.target.matches(".explorer select:hover")) event.target.blur();
});

// Dragging a slider with a finger is not a swipe to the next slide.
document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".film").forEach((film) => film.setAttribute("data-prevent-swipe", ""));
});
