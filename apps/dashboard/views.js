'use strict';
// The choice of a view, and dragging a bowl. The viewpoint is a setting of the group, so its sinks follow it too.
/* global attempt, byId, canvasOf, drawPicture, makeElement, request */
/* exported drawView, showViews */

const turnPerPixel = 0.006;
const zoomPerWheelPixel = 0.001;
const zoomPerKey = 0.1;
const pixelsPerKey = 15;
// Just above the target, and just short of straight down, where the direction around it would be lost.
const leastElevation = 0.05;
const mostElevation = 1.55;
const nearestMetres = 1.5;
const furthestMetres = 40;
const lowestEyeMetres = 0.2;

/** @type {View[]} */ let knownViews = [];
let shownView = '';
/** @type {?number[]} Where the eye has been put, until the group has that. */ let wantedEye = null;
let isSendingEye = false;
let eyeSentAt = 0;

const currentView = () => knownViews.find((view) => view.name === shownView);
const drawView = () => drawPicture(canvasOf('view'), 'view', shownView ? {name: shownView} : {});

/** @param {View[]} views */
function showViews(views) {
  const names = (/** @type {View[]} */ list) => JSON.stringify(list.map((view) => view.name));
  if (names(views) !== names(knownViews)) {
    shownView = views[0].name;
    byId('views').replaceChildren(...(views.length > 1 ? views : []).map(({name}) => makeElement('button', {
      name,
      onclick: () => {
        [shownView, wantedEye] = [name, null];
        showViews(knownViews);
      },
    }, name)));
  }
  knownViews = views;
  // A status that was on its way while the eye moved is out of date.
  wantedEye = isSendingEye || performance.now() - eyeSentAt < 1000 ? wantedEye : null;
  for (const button of Array.from(byId('views').children)) {
    button.setAttribute('aria-pressed', String(button.textContent === shownView));
  }
  const isBowl = currentView()?.type === 'bowl';
  Object.assign(canvasOf('view'), {className: isBowl ? 'draggable' : '', tabIndex: isBowl ? 0 : -1});
  byId('view-hint').textContent = isBowl ? 'Drag or use the arrow keys to look around. Scroll, or press + and -, to come closer.' : '';
}

// One request at a time, always with the newest eye.
async function sendEye() {
  isSendingEye = true;
  try {
    for (let sent = null; wantedEye && sent !== wantedEye;) {
      sent = wantedEye;
      const change = `view.${JSON.stringify(shownView)}.eye=[${sent.map((metres) => metres.toFixed(3))}]`;
      await request('set', {}, {changes: [change], wait: false});
      await drawView();
    }
  } finally {
    [isSendingEye, eyeSentAt] = [false, performance.now()];
  }
}

// Moves the eye around the target, so that the ground follows the pointer.
/** @param {number} right @param {number} down In pixels. @param {number} zoom The logarithm of the distance's factor. */
function orbit(right, down, zoom) {
  const {eye, target} = currentView() || {};
  if (!eye || !target) {
    return;
  }
  const within = (/** @type {number} */ value, /** @type {number} */ low, /** @type {number} */ high) => Math.min(Math.max(value, low), high);
  const [x, y, z] = (wantedEye || eye).map((metres, axis) => metres - target[axis]);
  const azimuth = (x || y ? Math.atan2(y, x) : Math.PI) - right * turnPerPixel;
  const elevation = within(Math.atan2(z, Math.hypot(x, y)) + down * turnPerPixel, leastElevation, mostElevation);
  const distance = within(Math.hypot(x, y, z) * Math.exp(zoom), nearestMetres, furthestMetres);
  const flat = distance * Math.cos(elevation);
  wantedEye = [target[0] + flat * Math.cos(azimuth), target[1] + flat * Math.sin(azimuth),
    Math.max(lowestEyeMetres, target[2] + distance * Math.sin(elevation))];
  if (!isSendingEye) {
    attempt(sendEye);
  }
}

/** @type {?PointerEvent} */ let lastPointer = null;
canvasOf('view').onpointerdown = (event) => {
  canvasOf('view').setPointerCapture(event.pointerId);
  lastPointer = event;
};
canvasOf('view').onpointermove = (event) => {
  if (lastPointer && event.pointerId === lastPointer.pointerId) {
    orbit(event.clientX - lastPointer.clientX, event.clientY - lastPointer.clientY, 0);
    lastPointer = event;
  }
};
canvasOf('view').addEventListener('lostpointercapture', () => { lastPointer = null; });
canvasOf('view').onwheel = (event) => {
  if (currentView()?.type === 'bowl') {
    event.preventDefault();
    orbit(0, 0, event.deltaY * zoomPerWheelPixel);
  }
};
canvasOf('view').onkeydown = (event) => {
  /** @type {Record<string, [number, number, number]>} */ const steps = {
    'ArrowLeft': [-pixelsPerKey, 0, 0], 'ArrowRight': [pixelsPerKey, 0, 0], 'ArrowUp': [0, -pixelsPerKey, 0],
    'ArrowDown': [0, pixelsPerKey, 0], '+': [0, 0, -zoomPerKey], '-': [0, 0, zoomPerKey],
  };
  if (event.key in steps && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    orbit(...steps[event.key]);
  }
};
