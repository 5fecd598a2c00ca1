// Picking a class up: by a click, by Enter or Space, or by dragging it.

import { el } from "./dom.js";
import { canMove, drop, hand, pickUp, select } from "./hand.js";
import { focusFirstSlot, slotAt } from "./slots.js";

// A hand that clicks also moves a little.
const LEAST_DRAG_PX = 6;

let wasDragged = false;

/** The listeners of a class's button. */
export function pickingHandlers(meeting) {
  return {
    onpointerdown: (event) => watchForDrag(event, meeting),
    onclick: (event) => {
      const isFromKeyboard = event.detail === 0;
      if (isFromKeyboard || !wasDragged) pickUpAndFocus(meeting);
    },
  };
}

export async function pickUpAndFocus(meeting) {
  await pickUp(meeting);
  if (hand.meeting === meeting) focusFirstSlot();
}

function watchForDrag(press, meeting) {
  wasDragged = false;
  // A finger scrolls the week, and picks up by a tap.
  if (press.button !== 0 || press.pointerType === "touch" || !canMove(meeting)) return;
  const label = el("div", { class: "dragged" }, meeting.heading);
  const listening = new AbortController();
  let previews = null;

  const follow = ({ clientX, clientY }) => {
    if (!previews) {
      if (Math.hypot(clientX - press.clientX, clientY - press.clientY) < LEAST_DRAG_PX) return;
      wasDragged = true;
      previews = pickUp(meeting);
      document.body.append(label);
    }
    label.hidden = !hand.isHeld;
    label.style.translate = `${clientX}px ${clientY}px`;
  };

  const release = async ({ type, clientX, clientY }) => {
    listening.abort();
    label.remove();
    if (!previews) return;
    await previews;
    if (hand.meeting !== meeting) return;
    const slot = type === "pointerup" && slotAt(clientX, clientY);
    if (slot) drop(slot);
    else select(meeting);
  };

  const { signal } = listening;
  window.addEventListener("pointermove", follow, { signal });
  window.addEventListener("pointerup", release, { signal });
  window.addEventListener("pointercancel", release, { signal });
}
