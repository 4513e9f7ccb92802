'use strict';
// Names and messages are users' text, so they only ever become text nodes.

/**
 * @typedef {{state: string, reason?: string, dissents?: boolean, exposure_us: number, analog_gain: number,
 *            wb_gains: number[], kelvin?: number}} Frame
 * @typedef {{set: number, time: number, seam: ?number, cameras: Record<string, Frame>}} FrameSet
 * @typedef {{delivered: number, dropped: Record<string, number>}} Counts
 * @typedef {{group: string, all_groups: string[], camera_names: string[], mode: string, last: ?FrameSet,
 *            cameras: Record<string, Counts>, isps: Record<string, {utilisation: number, deadline_misses: number}>,
 *            notices: {time: number, camera: ?string, text: string}[]}} Status
 * @typedef {{patches: number[][], mesh: ?{columns: number, rows: number, gains: number[]}}} Overlay
 * @typedef {{key: string, takes: string, default: string, meaning: string, value: string}} Definition
 * @typedef {{camera: string, start: number, end: number}} Job
 */

const colours = ['#5aa2ff', '#ff9248', '#4cc47c', '#e86aa8', '#d9c04a', '#45c5d6', '#a98bff', '#aab2bd'];
const colourOf = (/** @type {number} */ camera) => colours[camera % colours.length];
const byId = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
const canvasOf = (/** @type {string} */ id) => /** @type {HTMLCanvasElement} */ (document.getElementById(id));
const penOf = (/** @type {HTMLCanvasElement} */ canvas) => /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));

/** @type {string[]} */ let names = [];
/** @type {FrameSet[]} */ let recent = [];
let shownGroup = '';
let messageTimer = 0;

/** @param {string} tag @param {object} properties @param {(Node|string)[]} children */
function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/** @param {string} text */
function say(text) {
  Object.assign(byId('message'), {textContent: text, hidden: false});
  clearTimeout(messageTimer);
  messageTimer = setTimeout(() => { byId('message').hidden = true; }, 6000);
}

// A request with a body is a POST.
/** @param {string} route @param {Record<string, string>} query @param {object} [body] */
async function call(route, query = {}, body = undefined) {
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
const read = async (route, query) => (await call(route, query)).json();

// Runs a user's action, and shows why it was refused.
/** @param {() => Promise<unknown>} action */
const attempt = (action) => action().catch((error) => say(error.message));

/** @param {HTMLCanvasElement} canvas @param {string} route @param {Record<string, string>} [query] */
async function paint(canvas, route, query) {
  const picture = await createImageBitmap(await (await call(route, query)).blob());
  Object.assign(canvas, {width: picture.width, height: picture.height});
  penOf(canvas).drawImage(picture, 0, 0);
  picture.close();
}

/** @param {HTMLCanvasElement} canvas @param {Overlay} overlay */
function drawOverlay(canvas, {patches, mesh}) {
  const pen = penOf(canvas);
  if (mesh && byId('mesh').checked) {
    // Grey is the mesh's middle gain; black and white are half a stop from it.
    const middle = [...mesh.gains].sort((a, b) => a - b)[mesh.gains.length >> 1];
    const [across, down] = [canvas.width / (mesh.columns - 1), canvas.height / (mesh.rows - 1)];
    for (let node = 0; node < mesh.columns * mesh.rows; ++node) {
      const codes = mesh.gains.slice(3 * node, 3 * node + 3).map((gain) => 128 + 255 * Math.log2(gain / middle));
      pen.fillStyle = `rgba(${codes}, 0.8)`;
      pen.fillRect((node % mesh.columns - 0.5) * across, (Math.floor(node / mesh.columns) - 0.5) * down, across - 1, down - 1);
    }
  }
  for (const [u, v, other] of byId('overlaps').checked ? patches : []) {
    pen.fillStyle = colourOf(other);
    pen.fillRect(u * canvas.width - 1.5, v * canvas.height - 1.5, 3, 3);
  }
}

/** @param {string} id */
function blankChart(id) {
  const canvas = canvasOf(id);
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  Object.assign(canvas, {width: width * devicePixelRatio, height: height * devicePixelRatio});
  const pen = Object.assign(penOf(canvas), {font: '11px system-ui', fillStyle: '#9aa4b0', lineWidth: 1.6});
  pen.scale(devicePixelRatio, devicePixelRatio);
  return {pen, width, height};
}

/** @param {string} id @param {number[][]} lines NaN is a gap. @param {number} [floor] */
function plot(id, lines, floor = Infinity) {
  const {pen, width, height} = blankChart(id);
  const values = lines.flat().filter(Number.isFinite);
  if (values.length === 0) {
    return;
  }
  const low = Math.min(floor, ...values);
  const high = Math.max(low + 0.5, ...values);
  pen.fillText(high.toFixed(1), 4, 14);
  pen.fillText(low.toFixed(1), 4, height - 6);
  lines.forEach((line, index) => {
    pen.strokeStyle = colourOf(index);
    pen.beginPath();
    line.forEach((value, at) => {
      const x = 32 + (width - 40) * at / Math.max(1, line.length - 1);
      pen[Number.isFinite(line[at - 1]) ? 'lineTo' : 'moveTo'](x, height - 10 - (height - 20) * (value - low) / (high - low));
    });
    pen.stroke();
  });
}

/** @param {Record<string, Job[]>} isps */
function drawTimeline(isps) {
  const {pen, width, height} = blankChart('timeline');
  const jobs = Object.values(isps).flat();
  const from = Math.min(...jobs.map((job) => job.start));
  const span = Math.max(...jobs.map((job) => job.end)) - from;
  const lane = height / Object.keys(isps).length;
  Object.entries(isps).forEach(([name, own], row) => {
    pen.fillStyle = '#9aa4b0';
    pen.fillText(own.length ? `${name}, the last ${(span * 1000).toFixed(0)} ms` : name, 4, row * lane + 14);
    for (const job of own) {
      pen.fillStyle = colourOf(names.indexOf(job.camera) + colours.length);
      pen.fillRect(4 + (width - 8) * (job.start - from) / span, row * lane + 20, Math.max(1, (width - 8) * (job.end - job.start) / span), lane - 28);
    }
  });
}

// An empty value goes back to the default.
/** @param {Definition} setting */
function controlFor(setting) {
  const choices = setting.takes === 'true or false' ? ['true', 'false'] : setting.takes.match(/\w+(?=`)/g);
  const range = setting.takes.match(/^(whole, )?(\S+) to (\S+)$/);
  const input = /** @type {HTMLInputElement} */ (choices ?
    make('select', {}, new Option(`(${setting.default || 'default'})`, ''), ...choices.map((word) => new Option(word))) :
    make('input', {placeholder: setting.default || setting.takes, ...range && {type: 'number', min: range[2], max: range[3], step: range[1] ? 1 : 'any'}}));
  Object.assign(input, {name: setting.key, value: setting.value, title: setting.takes});
  input.onchange = () => attempt(async () => {
    const targets = byId('target').value ? [byId('target').value] : names;
    const keys = setting.key.startsWith('camera.') ? targets.map((name) => `camera."${name}"${setting.key.slice(6)}`) : [setting.key];
    const {set} = await (await call('set', {}, {changes: keys.map((key) => `${key}=${input.value}`)})).json();
    say(`${setting.key} took effect in set ${set}.`);
  });
  return input;
}

async function showSettings() {
  const camera = byId('target').value;
  /** @type {{settings: Definition[]}} */ const {settings} = await read('definitions', camera ? {camera} : {});
  /** @type {Map<string, HTMLElement>} */ const tables = new Map();
  for (const setting of settings) {
    const [table, ...rest] = setting.key.replace(/^camera\./, '').split('.');
    const details = tables.get(table) || make('details', {id: `table-${table}`}, make('summary', {}, table));
    details.append(make('label', {}, rest.join('.'), controlFor(setting), make('small', {}, setting.meaning.replace(/`/g, ''))));
    tables.set(table, details);
  }
  byId('settings').replaceChildren(...tables.values());
}

/** @param {Status} status */
async function showGroup(status) {
  [shownGroup, names, recent] = [status.group, status.camera_names, []];
  byId('group').replaceChildren(...status.all_groups.map((name) => new Option(name, name, false, name === status.group)));
  byId('target').replaceChildren(new Option('all cameras', ''), ...names.map((name) => new Option(name, name)));
  byId('cameras').replaceChildren(...names.map((name, camera) => make('figure', {}, make('canvas', {id: `camera-${camera}`}),
    make('figcaption', {}, make('b', {style: `color: ${colourOf(camera)}`}, name), make('span', {id: `caption-${camera}`})))));
  const row = (/** @type {string} */ tag, /** @type {(Node|string)[]} */ cells) => make('tr', {}, ...cells.map((cell) => make(tag, {}, cell)));
  const button = (/** @type {string} */ route, /** @type {string} */ camera) => make('button', {onclick: () => attempt(() => call(route, {}, {camera}))}, route);
  byId('health').replaceChildren(row('th', ['Camera', 'State', 'Delivered', 'Dropped', '']),
    ...names.map((name) => row('td', [name, '', '', '', make('span', {}, button('leave', name), ' ', button('join', name))])));
  await showSettings();
}

/** @param {Status} status @param {FrameSet} set */
function showHealth(status, set) {
  names.forEach((name, camera) => {
    const frame = set.cameras[name];
    const dropped = Object.entries(status.cameras[name].dropped).map(([reason, count]) => `${count} ${reason}`);
    const cells = byId('health').children[camera + 1].children;
    [frame.reason || (frame.dissents ? 'dissents' : 'ok'), String(status.cameras[name].delivered), dropped.join(', ') || '0']
      .forEach((text, column) => { cells[column + 1].textContent = text; });
    byId('cameras').children[camera].className = frame.reason && frame.reason !== 'not_due' ? 'missing' : '';
    byId(`caption-${camera}`).textContent = frame.reason ||
      `${(frame.exposure_us / 1000).toFixed(2)} ms × ${frame.analog_gain.toFixed(1)}${frame.kelvin ? `, ${frame.kelvin} K` : ''}`;
  });
  byId('notices').replaceChildren(...status.notices.reverse().map(({time, camera, text}) => make('li', {}, `${time.toFixed(1)} s: ${camera || 'the group'} ${text}`)));
  byId('isp-caption').textContent = 'ISP: ' + Object.values(status.isps).map((isp) => `${(100 * isp.utilisation).toFixed(0)} % busy, ${isp.deadline_misses} late`).join('; ');
}

async function refresh() {
  /** @type {Status} */ const status = await read('status');
  if (status.group !== shownGroup) {
    await showGroup(status);
  }
  for (const button of Array.from(byId('modes').children)) {
    button.setAttribute('aria-pressed', String(button.textContent === status.mode));
  }
  if (!status.last) {
    return;
  }
  const {seam, set} = status.last;
  byId('headline').textContent = `set ${set}${seam === null ? '' : `, seam ${seam.toFixed(2)}`}`;
  showHealth(status, status.last);
  recent = [...recent.slice(-299), status.last];
  const perCamera = (/** @type {(frame: Frame) => number} */ figure) => names.map((name) => recent.map(({cameras}) => cameras[name].reason ? NaN : figure(cameras[name])));
  plot('seam-plot', [recent.map((each) => each.seam === null ? NaN : each.seam)], 0);
  plot('exposure-plot', perCamera((frame) => Math.log2(frame.exposure_us * frame.analog_gain / 1000)));
  plot('colour-plot', perCamera((frame) => frame.wb_gains[0] / frame.wb_gains[2]));
  drawTimeline((await read('timeline')).isps);
  /** @type {?Overlay[]} */ const overlays = byId('mesh').checked || byId('overlaps').checked ? (await read('overlays')).cameras : null;
  await paint(canvasOf('view'), 'view');
  for (const [index, camera] of names.entries()) {
    await paint(canvasOf(`camera-${index}`), 'picture', {camera});
    if (overlays) {
      drawOverlay(canvasOf(`camera-${index}`), overlays[index]);
    }
  }
}

async function keepRefreshing() {
  await (document.hidden ? null : attempt(refresh));
  setTimeout(keepRefreshing, byId('login').hidden ? 150 : 1000);
}

byId('modes').append(...['independent', 'shared', 'follow', 'stitch'].map((mode) => make('button', {
  id: `mode-${mode}`,
  onclick: () => attempt(() => call('set', {}, {changes: [`group.mode=${mode}`], wait: false})),
}, mode)));
byId('snapshot').onclick = () => attempt(async () => say(`Saved in ${(await (await call('snapshot', {}, {})).json()).folder}`));
byId('target').onchange = () => attempt(showSettings);
byId('login').onsubmit = (event) => {
  event.preventDefault();
  sessionStorage.setItem('token', byId('token').value);
};
keepRefreshing();
