'use strict';
// Names and messages are users' text, so they only ever become text nodes.
/* global drawView, showViews */

/**
 * @typedef {{state: string, reason?: string, dissents?: boolean, moved?: boolean, covered?: boolean,
 *            exposure_us: number, analog_gain: number, wb_gains: number[], kelvin?: number}} Frame
 * @typedef {{set: number, time: number, seam: ?number, cameras: Record<string, Frame>}} FrameSet
 * @typedef {{delivered: number, dropped: Record<string, number>}} Counts
 * @typedef {{name: string, type: string, eye?: number[], target?: number[]}} View
 * @typedef {{group: string, all_groups: string[], camera_names: string[], mode: string, last: ?FrameSet, views: View[],
 *            cameras: Record<string, Counts>, isps: Record<string, {utilisation: number, deadline_misses: number}>,
 *            notices: {time: number, camera: ?string, text: string}[]}} Status
 * @typedef {{patches: number[][], mesh: ?{columns: number, rows: number, gains: number[]}}} Overlay
 * @typedef {{key: string, takes: string, default: string, meaning: string, value: string}} Definition
 * @typedef {{camera: string, start: number, end: number}} Job
 */

const colours = ['#5aa2ff', '#ff9248', '#4cc47c', '#e86aa8', '#d9c04a', '#45c5d6', '#a98bff', '#aab2bd'];
const messageMs = 6000;
const refreshMs = 150;
// Without the token every request is refused, so there is no hurry.
const refreshWithoutTokenMs = 1000;
const staleMs = 3000;
// 45 seconds of refreshes.
const mostPlottedSets = 300;

const colourOf = (/** @type {number} */ camera) => colours[camera % colours.length];
const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const canvasOf = (/** @type {string} */ id) => /** @type {HTMLCanvasElement} */ (document.getElementById(id));
const contextOf = (/** @type {HTMLCanvasElement} */ canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));

/** @type {string[]} */ let cameraNames = [];
/** @type {FrameSet[]} */ let plottedSets = [];
/** @type {WeakMap<HTMLCanvasElement, number>} */ const drawnAt = new WeakMap();
let shownGroup = '';
let messageTimer = 0;

/** @param {string} tag @param {object} properties @param {(Node|string)[]} children */
function makeElement(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} text */
function showMessage(text) {
  Object.assign(byId('message'), {textContent: text, hidden: false});
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => { byId('message').hidden = true; }, messageMs);
}

// A request with a body is a POST.
/** @param {string} route @param {Record<string, string>} query @param {object} [body] */
async function request(route, query = {}, body = undefined) {
  const group = byId('group').value;
  const response = await fetch(`/v1/${route}?${new URLSearchParams(group ? {...query, group} : query)}`, {
    method: body ? 'POST' : 'GET',
    body: body && JSON.stringify(body),
    headers: {Authorization: `Bearer ${sessionStorage.getItem('token')}`},
  });
  if (response.ok && !byId('login').hidden) {
    byId('message').hidden = true;
  }
  byId('login').hidden = response.status !== 401;
  if (!response.ok) {
    throw new Error((await response.json()).error);
  }
  return response;
}

/** @param {string} route @param {Record<string, string>} [query] */
const requestJson = async (route, query) => (await request(route, query)).json();

// Runs a user's action, and shows why it was refused.
/** @param {() => Promise<unknown>} action */
const attempt = (action) => action().catch((error) => showMessage(error.message));

/** @param {HTMLCanvasElement} canvas @param {string} route @param {Record<string, string>} [query] */
async function drawPicture(canvas, route, query) {
  const picture = await createImageBitmap(await (await request(route, query)).blob());
  Object.assign(canvas, {width: picture.width, height: picture.height});
  contextOf(canvas).drawImage(picture, 0, 0);
  picture.close();
  drawnAt.set(canvas, performance.now());
}

// A picture that no longer changes must not pass for the present.
function markStalePictures() {
  for (const canvas of Array.from(byId('dashboard').querySelectorAll('canvas'))) {
    const age = performance.now() - (drawnAt.get(canvas) || Infinity);
    if (age > staleMs) {
      const context = Object.assign(contextOf(canvas), {fillStyle: '#242424', font: `${canvas.width / 20}px system-ui`, textAlign: 'center'});
      context.fillRect(0, 0, canvas.width, canvas.height);
      context.fillStyle = '#e0a030';
      context.fillText('No new picture', canvas.width / 2, canvas.height / 2);
      drawnAt.delete(canvas);
    }
  }
}

/** @param {HTMLCanvasElement} canvas @param {Overlay} overlay */
function drawOverlay(canvas, {patches, mesh}) {
  const context = contextOf(canvas);
  if (mesh && byId('mesh').checked) {
    // Grey is the mesh's middle gain; black and white are half a stop from it.
    const middle = [...mesh.gains].sort((a, b) => a - b)[mesh.gains.length >> 1];
    const [across, down] = [canvas.width / (mesh.columns - 1), canvas.height / (mesh.rows - 1)];
    for (let node = 0; node < mesh.columns * mesh.rows; ++node) {
      const codes = mesh.gains.slice(3 * node, 3 * node + 3).map((gain) => 128 + 255 * Math.log2(gain / middle));
      context.fillStyle = `rgba(${codes}, 0.8)`;
      context.fillRect((node % mesh.columns - 0.5) * across, (Math.floor(node / mesh.columns) - 0.5) * down, across - 1, down - 1);
    }
  }
  for (const [u, v, other] of byId('overlaps').checked ? patches : []) {
    context.fillStyle = colourOf(other);
    context.fillRect(u * canvas.width - 1.5, v * canvas.height - 1.5, 3, 3);
  }
}

/** @param {string} id */
function blankChart(id) {
  const canvas = canvasOf(id);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio});
  const context = Object.assign(contextOf(canvas), {font: '11px system-ui', fillStyle: '#9aa4b0', lineWidth: 1.6});
  context.scale(devicePixelRatio, devicePixelRatio);
  return {context, width, height};
}

/** @param {string} id @param {number[][]} lines NaN is a gap. @param {number} [floor] */
function plot(id, lines, floor = Infinity) {
  const {context, width, height} = blankChart(id);
  const values = lines.flat().filter(Number.isFinite);
  if (values.length === 0) {
    return;
  }
  const low = Math.min(floor, ...values);
  const high = Math.max(low + 0.5, ...values);
  context.fillText(high.toFixed(1), 4, 14);
  context.fillText(low.toFixed(1), 4, height - 6);
  lines.forEach((line, index) => {
    context.strokeStyle = colourOf(index);
    context.beginPath();
    line.forEach((value, at) => {
      const x = 32 + (width - 40) * at / Math.max(1, line.length - 1);
      context[Number.isFinite(line[at - 1]) ? 'lineTo' : 'moveTo'](x, height - 10 - (height - 20) * (value - low) / (high - low));
    });
    context.stroke();
  });
}

/** @param {Record<string, Job[]>} isps */
function drawTimeline(isps) {
  const {context, width, height} = blankChart('timeline');
  const jobs = Object.values(isps).flat();
  const from = Math.min(...jobs.map((job) => job.start));
  const span = Math.max(...jobs.map((job) => job.end)) - from;
  const lane = height / Object.keys(isps).length;
  Object.entries(isps).forEach(([name, own], row) => {
    context.fillStyle = '#9aa4b0';
    context.fillText(own.length ? `${name}, the last ${(span * 1000).toFixed(0)} ms` : name, 4, row * lane + 14);
    for (const job of own) {
      context.fillStyle = colourOf(cameraNames.indexOf(job.camera) + colours.length);
      context.fillRect(4 + (width - 8) * (job.start - from) / span, row * lane + 20, Math.max(1, (width - 8) * (job.end - job.start) / span), lane - 28);
    }
  });
}

// An empty value goes back to the default.
/** @param {Definition} setting */
function controlFor(setting) {
  const choices = setting.takes === 'true or false' ? ['true', 'false'] : setting.takes.match(/\w+(?=`)/g);
  const range = setting.takes.match(/^(whole, )?(\S+) to (\S+)$/);
  const input = /** @type {HTMLInputElement} */ (choices ?
    makeElement('select', {}, new Option(`(${setting.default || 'default'})`, ''), ...choices.map((word) => new Option(word))) :
    makeElement('input', {placeholder: setting.default || setting.takes, ...range && {type: 'number', min: range[2], max: range[3], step: range[1] ? 1 : 'any'}}));
  Object.assign(input, {name: setting.key, value: setting.value, title: setting.takes});
  input.onchange = () => attempt(async () => {
    const targets = byId('target').value ? [byId('target').value] : cameraNames;
    const keys = setting.key.startsWith('camera.') ? targets.map((name) => `camera."${name}"${setting.key.slice(6)}`) : [setting.key];
    const {set} = await (await request('set', {}, {changes: keys.map((key) => `${key}=${input.value}`)})).json();
    showMessage(`${setting.key} took effect in set ${set}.`);
  });
  return input;
}

async function showSettings() {
  const camera = byId('target').value;
  /** @type {{settings: Definition[]}} */ const {settings} = await requestJson('definitions', camera ? {camera} : {});
  /** @type {Map<string, HTMLElement>} */ const tables = new Map();
  for (const setting of settings) {
    const [table, ...rest] = setting.key.replace(/^camera\./, '').split('.');
    const details = tables.get(table) || makeElement('details', {id: `table-${table}`}, makeElement('summary', {}, table));
    details.append(makeElement('label', {}, rest.join('.'), controlFor(setting), makeElement('small', {}, setting.meaning.replace(/`/g, ''))));
    tables.set(table, details);
  }
  byId('settings').replaceChildren(...tables.values());
}

/** @param {Status} status */
async function showGroup(status) {
  [shownGroup, cameraNames, plottedSets] = [status.group, status.camera_names, []];
  byId('group').replaceChildren(...status.all_groups.map((name) => new Option(name, name, false, name === status.group)));
  byId('target').replaceChildren(new Option('all cameras', ''), ...cameraNames.map((name) => new Option(name, name)));
  byId('cameras').replaceChildren(...cameraNames.map((name, camera) => makeElement('figure', {}, makeElement('canvas', {id: `camera-${camera}`}),
    makeElement('figcaption', {}, makeElement('b', {style: `color: ${colourOf(camera)}`}, name), makeElement('span', {id: `caption-${camera}`})))));
  const row = (/** @type {string} */ tag, /** @type {(Node|string)[]} */ cells) => makeElement('tr', {}, ...cells.map((cell) => makeElement(tag, {}, cell)));
  const button = (/** @type {string} */ route, /** @type {string} */ camera) => makeElement('button', {onclick: () => attempt(() => request(route, {}, {camera}))}, route);
  byId('health').replaceChildren(row('th', ['Camera', 'State', 'Delivered', 'Dropped', '']),
    ...cameraNames.map((name) => row('td', [name, '', '', '', makeElement('span', {}, button('leave', name), ' ', button('join', name))])));
  dispatchEvent(new Event('group'));
  await showSettings();
}

/** @param {Status} status @param {FrameSet} set */
function showHealth(status, set) {
  cameraNames.forEach((name, camera) => {
    const frame = set.cameras[name];
    const dropped = Object.entries(status.cameras[name].dropped).map(([reason, count]) => `${count} ${reason}`);
    const cells = byId('health').children[camera + 1].children;
    const trouble = /** @type {const} */ (['covered', 'moved', 'dissents']).find((finding) => frame[finding]);
    [frame.reason || trouble || 'ok', String(status.cameras[name].delivered), dropped.join(', ') || '0']
      .forEach((text, column) => { cells[column + 1].textContent = text; });
    byId('cameras').children[camera].className = frame.reason && frame.reason !== 'not_due' ? 'missing' : '';
    byId(`caption-${camera}`).textContent = frame.reason ||
      `${(frame.exposure_us / 1000).toFixed(2)} ms × ${frame.analog_gain.toFixed(1)}${frame.kelvin ? `, ${frame.kelvin} K` : ''}`;
  });
  byId('notices').replaceChildren(...status.notices.reverse().map(({time, camera, text}) => makeElement('li', {}, `${time.toFixed(1)} s: ${camera || 'the group'} ${text}`)));
  byId('isp-caption').textContent = 'ISP: ' + Object.values(status.isps).map((isp) => `${(100 * isp.utilisation).toFixed(0)} % busy, ${isp.deadline_misses} late`).join('; ');
}

async function refresh() {
  /** @type {Status} */ const status = await requestJson('status');
  if (status.group !== shownGroup) {
    await showGroup(status);
  }
  for (const button of Array.from(byId('modes').children)) {
    button.setAttribute('aria-pressed', String(button.textContent === status.mode));
  }
  if (!status.last || byId('dashboard').hidden) {
    return;
  }
  const {seam, set} = status.last;
  byId('headline').textContent = `set ${set}${seam === null ? '' : `, seam ${seam.toFixed(2)}`}`;
  showHealth(status, status.last);
  showViews(status.views);
  plottedSets = [...plottedSets, status.last].slice(-mostPlottedSets);
  drawPlots();
  drawTimeline((await requestJson('timeline')).isps);
  await drawPictures();
}

function drawPlots() {
  /** @param {(frame: Frame) => number} figure */
  const perCamera = (figure) => cameraNames.map((name) =>
    plottedSets.map(({cameras}) => cameras[name].reason ? NaN : figure(cameras[name])));
  plot('seam-plot', [plottedSets.map((each) => each.seam === null ? NaN : each.seam)], 0);
  plot('exposure-plot', perCamera((frame) => Math.log2(frame.exposure_us * frame.analog_gain / 1000)));
  plot('colour-plot', perCamera((frame) => frame.wb_gains[0] / frame.wb_gains[2]));
}

async function drawPictures() {
  /** @type {?Overlay[]} */ const overlays = byId('mesh').checked || byId('overlaps').checked ? (await requestJson('overlays')).cameras : null;
  await drawView();
  for (const [index, camera] of cameraNames.entries()) {
    await drawPicture(canvasOf(`camera-${index}`), 'picture', {camera});
    if (overlays) {
      drawOverlay(canvasOf(`camera-${index}`), overlays[index]);
    }
  }
}

async function keepRefreshing() {
  await (document.hidden ? null : attempt(refresh));
  setTimeout(keepRefreshing, byId('login').hidden ? refreshMs : refreshWithoutTokenMs);
}

byId('modes').append(...['independent', 'shared', 'follow', 'stitch'].map((mode) => makeElement('button', {
  id: `mode-${mode}`,
  onclick: () => attempt(() => request('set', {}, {changes: [`group.mode=${mode}`], wait: false})),
}, mode)));
byId('snapshot').onclick = () => attempt(async () => showMessage(`Saved in ${(await (await request('snapshot', {}, {})).json()).folder}`));
byId('target').onchange = () => attempt(showSettings);
byId('login').onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem('token', byId('token').value);
};
setInterval(markStalePictures, refreshMs);
addEventListener('DOMContentLoaded', keepRefreshing);
