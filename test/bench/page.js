/** Measures the built page in Chromium. */
/* global dispatchEvent, document, DragEvent, EventTarget, performance -- in the functions that run in the page */
import { chromium } from '@playwright/test';
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { launchOptions } from '../../scripts/find-chromium.js';
import { GESTURES } from './page-gestures.js';
import { median, RUNS } from './runs.js';

const COMMAND = fileURLToPath(new URL('../../dist/cli/pcilens.js', import.meta.url));
const MOST_TASK_MS = 50;
const MOST_SCRIPT_KB = 200;
const SETTLE_MS = 300;

function addressOf(server) {
  return new Promise((found, failed) => {
    let printed = '';
    const read = (chunk) => {
      printed += chunk;
      const address = /(http:\/\/\S+)\s/.exec(printed)?.[1];
      if (address) found(address);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.on('error', failed);
    server.on('exit', () => failed(new Error(`pcilens did not start. Run \`npm run build\` first.\n${printed}`)));
  });
}

async function showFirstScreen(page, address) {
  await page.goto(address, { waitUntil: 'commit' });
  // Only once it takes drops does it cancel `dragover`.
  await page.waitForFunction(() => !dispatchEvent(new DragEvent('dragover', { cancelable: true })));
  await page.dispatchEvent('body', 'dragleave');
}

/** The worker loads in the background. It is withheld here, which also shows that the first screen does not need it. */
async function measureFirstScreen(page, address) {
  await page.addInitScript(() => {
    globalThis.Worker = class extends EventTarget {
      postMessage() {}
    };
  });
  const scripts = [];
  const collect = (response) => response.request().resourceType() === 'script' && scripts.push(response.body());
  page.on('response', collect);
  await showFirstScreen(page, address);
  page.off('response', collect);
  const kilobytes = (await Promise.all(scripts)).reduce((sum, body) => sum + gzipSync(body).length, 0) / 1000;
  await page.close();
  return {
    what: 'JavaScript before the first screen',
    result: `${kilobytes.toFixed(0)} kB gzipped`,
    target: `at most ${MOST_SCRIPT_KB} kB`,
    holds: kilobytes > 0 && kilobytes <= MOST_SCRIPT_KB,
  };
}

/** The tree is usable once the outline has rows and the topology has parts. */
async function secondsToTree(page, file) {
  const devTools = await page.context().newCDPSession(page);
  const data = { items: [], files: [resolve(file)], dragOperationsMask: 1 };
  const drag = (type) => devTools.send('Input.dispatchDragEvent', { type, x: 600, y: 300, data });
  await drag('dragEnter');
  await drag('dragOver');
  const start = performance.now();
  await drag('drop');
  await page.waitForFunction(() => document.querySelector('#row-0') && document.querySelector('.diagram .part'));
  return (performance.now() - start) / 1000;
}

/** The tasks of the page's main thread. Chromium gives their wall time in microseconds. */
function mainThreadTasks(traceEvents) {
  const threadOf = ({ pid, tid }) => `${pid} ${tid}`;
  const main = new Set(traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf));
  return traceEvents.filter((event) => event.name === 'RunTask' && event.dur && main.has(threadOf(event)));
}

async function longestTaskMs(browser, page, name, perform) {
  await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline'] });
  await perform(page);
  await page.waitForTimeout(SETTLE_MS);
  const tasks = mainThreadTasks(JSON.parse(await browser.stopTracing()).traceEvents);
  if (tasks.length === 0) throw new Error(`The trace of ${name} holds no task of the main thread.`);
  return tasks.reduce((most, task) => Math.max(most, task.dur), 0) / 1000;
}

/** Drops the file on a new page, and makes every gesture. */
async function measureVisit(browser, page, address, file) {
  await showFirstScreen(page, address);
  await page.waitForLoadState('networkidle');
  const visit = { seconds: await secondsToTree(page, file), longest: {} };
  for (const [name, perform] of Object.entries(GESTURES))
    visit.longest[name] = await longestTaskMs(browser, page, name, perform);
  await page.close();
  return visit;
}

function rowsOf(visits, lspciSeconds) {
  const seconds = median(visits.map((visit) => visit.seconds));
  const drop = {
    what: 'Drop to usable tree in Chromium',
    result: `${seconds.toFixed(2)} s`,
    target: 'no slower than lspci',
    holds: seconds <= lspciSeconds,
  };
  const gestures = Object.keys(GESTURES).map((name) => {
    const times = visits.map(({ longest }) => longest[name]);
    const worst = Math.max(...times);
    return {
      what: `Longest task: ${name}`,
      result: `${median(times).toFixed(0)} ms (worst run ${worst.toFixed(0)} ms)`,
      target: `at most ${MOST_TASK_MS} ms`,
      holds: worst <= MOST_TASK_MS,
    };
  });
  return [drop, ...gestures];
}

/** Rows of `{what, result, target, holds}` for a dump that lspci takes `lspciSeconds` to print. */
export async function measurePage(file, lspciSeconds, command = COMMAND) {
  const server = spawn(process.execPath, [command, '--no-open', '--port', '0']);
  let browser;
  try {
    const address = await addressOf(server);
    browser = await chromium.launch(launchOptions);
    const firstVisit = () => browser.newPage({ viewport: { width: 1280, height: 720 }, serviceWorkers: 'block' });
    const firstScreen = await measureFirstScreen(await firstVisit(), address);
    const visits = [];
    while (visits.length < RUNS) visits.push(await measureVisit(browser, await firstVisit(), address, file));
    return [...rowsOf(visits, lspciSeconds), firstScreen];
  } finally {
    await browser?.close();
    server.kill();
  }
}
