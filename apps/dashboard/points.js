'use strict';
/* global attempt, byId, cameraNames, canvasOf, contextOf, makeElement, request */
// The page on which points of the ground are clicked. It shares the dashboard's helpers.

/**
 * @typedef {{column: number, row: number, x: string, y: string}} GroundPoint
 * @typedef {{position: ?number[], error_px: ?number, remark: string}} Finding
 */

/** @type {Map<string, GroundPoint[]>} */ const groundPoints = new Map(JSON.parse(sessionStorage.getItem('points') || '[]'));
/** @type {?ImageBitmap} */ let stillPicture = null;
// Answers may overtake each other, and only the last request's is shown.
let solvings = 0;

function shownPoints() {
  const camera = byId('points-camera').value;
  groundPoints.set(camera, groundPoints.get(camera) || []);
  return /** @type {GroundPoint[]} */ (groundPoints.get(camera));
}

// A JSON string is a TOML string too.
function pointsFile() {
  const lines = cameraNames.flatMap((name) => {
    const rows = (groundPoints.get(name) || []).filter(({x, y}) => x !== '' && y !== '')
      .map(({column, row, x, y}) => `  [${column}, ${row}, ${Number(x)}, ${Number(y)}],`);
    return rows.length > 0 ? [`${JSON.stringify(name)} = [`, ...rows, ']'] : [];
  });
  return ['version = 1', '', '[points]  # column, row, x, y', ...lines, ''].join('\n');
}

async function solvePoints() {
  const turn = ++solvings;
  const points = pointsFile();
  sessionStorage.setItem('points', JSON.stringify([...groundPoints]));
  byId('points-file').value = points;
  byId('points-save').setAttribute('href', `data:text/plain;charset=utf-8,${encodeURIComponent(points)}`);
  /** @type {{cameras: Record<string, Finding>}} */ const {cameras} = await (await request('points', {}, {points})).json();
  const view = await createImageBitmap(await (await request('points_view', {}, {points})).blob());
  if (turn === solvings) {
    byId('points-findings').replaceChildren(...cameraNames.map((name) => {
      const {position, error_px: error, remark} = cameras[name];
      const place = position ? `is at ${position.map((metres) => metres.toFixed(2)).join(', ')} m, within ${Number(error).toFixed(1)} px` : '';
      return makeElement('li', {}, `${name} ${[place, remark].filter(Boolean).join(', and ')}`);
    }));
    contextOf(Object.assign(canvasOf('points-view'), {width: view.width, height: view.height})).drawImage(view, 0, 0);
  }
  view.close();
}

function drawPoints() {
  const canvas = canvasOf('points-picture');
  if (!stillPicture) {
    return;
  }
  const context = contextOf(Object.assign(canvas, {width: stillPicture.width, height: stillPicture.height}));
  const unit = canvas.width / 160;
  context.drawImage(stillPicture, 0, 0);
  Object.assign(context, {strokeStyle: '#ff9248', fillStyle: '#ff9248', lineWidth: unit / 4, font: `bold ${3.5 * unit}px system-ui`});
  shownPoints().forEach(({column, row}, index) => {
    context.beginPath();
    context.arc(column + 0.5, row + 0.5, unit, 0, 2 * Math.PI);
    context.stroke();
    context.fillText(String(index + 1), column + 1.5 * unit, row - unit);
  });
}

function listPoints() {
  const points = shownPoints();
  /** @param {GroundPoint} point @param {'x'|'y'} axis */
  const field = (point, axis) => makeElement('label', {}, `${axis} `, makeElement('input', {
    type: 'number', step: 'any', name: axis, value: point[axis],
    onchange: (/** @type {Event} */ event) => {
      point[axis] = /** @type {HTMLInputElement} */ (event.target).value;
      attempt(solvePoints);
    },
  }));
  const remove = (/** @type {number} */ index) => {
    points.splice(index, 1);
    listPoints();
    attempt(solvePoints);
  };
  byId('points-list').replaceChildren(...points.map((point, index) => makeElement('li', {},
    field(point, 'x'), field(point, 'y'), makeElement('button', {onclick: () => remove(index)}, 'Remove'))));
  drawPoints();
}

async function takeStill() {
  stillPicture = await createImageBitmap(await (await request('picture', {camera: byId('points-camera').value, full: 'true'})).blob());
  listPoints();
}

// Pixel centres are whole numbers.
/** @param {MouseEvent} event */
function pixelUnder(event) {
  const canvas = canvasOf('points-picture');
  const box = canvas.getBoundingClientRect();
  const tenths = (/** @type {number} */ pixels) => Math.round(10 * pixels - 5) / 10;
  return {column: tenths((event.clientX - box.left) / box.width * canvas.width), row: tenths((event.clientY - box.top) / box.height * canvas.height)};
}

/** @param {MouseEvent} event */
function magnify(event) {
  const {column, row} = pixelUnder(event);
  const {width} = canvasOf('points-loupe');
  const context = contextOf(canvasOf('points-loupe'));
  const pixels = 40;
  context.clearRect(0, 0, width, width);
  context.drawImage(canvasOf('points-picture'), column + 0.5 - pixels / 2, row + 0.5 - pixels / 2, pixels, pixels, 0, 0, width, width);
  context.fillStyle = '#3d8bfd';
  context.fillRect(width / 2, 0, 1, width);
  context.fillRect(0, width / 2, width, 1);
}

async function showChosenPage() {
  const chosen = location.hash === '#points';
  byId('dashboard').hidden = chosen;
  byId('points').hidden = !chosen;
  if (chosen && cameraNames.length > 0) {
    byId('points-camera').replaceChildren(...cameraNames.map((name) => new Option(name, name)));
    await takeStill();
    await solvePoints();
  }
}

byId('points-picture').onmousemove = magnify;
byId('points-picture').onclick = (event) => {
  shownPoints().push({...pixelUnder(event), x: '', y: ''});
  listPoints();
  /** @type {HTMLInputElement} */ (document.querySelector('#points-list li:last-child input')).focus({preventScroll: true});
};
byId('points-camera').onchange = byId('points-still').onclick = () => attempt(takeStill);
for (const event of ['hashchange', 'group']) {
  addEventListener(event, () => attempt(showChosenPage));
}
