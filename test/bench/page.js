/** Measures the built page in Chromium. */
/* global dispatchEvent, document, DragEvent, EventTarget, performance -- in the functions that run in the page */
import { chromium } from '@playwright/test';
import { spawn } from 'node:child_process';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { launchOptions } from '../../scripts/find-chromium.js';
import { GESTURES } from './page-gestures.js';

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
async function measureDrop(page, file, lspciSeconds) {
  const devTools = await page.context().newCDPSession(page);
  const data = { items: [], files: [resolve(file)], dragOperationsMask: 1 };
  const drag = (type) => devTools.send('Input.dispatchDragEvent', { type, x: 600, y: 300, data });
  await drag('dragEnter');
  await drag('dragOver');
  const start = performance.now();
  await drag('drop');
  await page.waitForFunction(() => document.querySelector('#row-0') && document.querySelector('.diagram .part'));
  const seconds = (performance.now() - start) / 1000;
  return {
    what: 'Drop to usable tree in Chromium',
    result: `${seconds.toFixed(2)} s`,
    target: `at most ${lspciSeconds.toFixed(2)} s (lspci)`,
    holds: seconds <= lspciSeconds,
  };
}

/** The tasks of the page's main thread. Chromium gives their wall time and processor time in microseconds. */
function mainThreadTasks(traceEvents) {
  const threadOf = ({ pid, tid }) => `${pid} ${tid}`;
  const main = new Set(traceEvents.filter(({ args }) => args?.name === 'CrRendererMain').map(threadOf));
  return traceEvents.filter((event) => event.name === 'RunTask' && event.dur && main.has(threadOf(event)));
}

async function measureGesture(browser, page, name, perform) {
  await browser.startTracing(page, { categories: ['disabled-by-default-devtools.timeline'] });
  await perform(page);
  await page.waitForTimeout(SETTLE_MS);
  const tasks = mainThreadTasks(JSON.parse(await browser.stopTracing()).traceEvents);
  if (tasks.length === 0) throw new Error(`The trace of ${name} holds no task of the main thread.`);
  const longest = (clock) => tasks.reduce((most, task) => Math.max(most, task[clock] ?? 0), 0) / 1000;
  return {
    what: `Longest task: ${name}`,
    result: `${longest('dur').toFixed(0)} ms (processor ${longest('tdur').toFixed(0)} ms)`,
    target: `at most ${MOST_TASK_MS} ms`,
    holds: longest('dur') <= MOST_TASK_MS,
  };
}

/** Rows of `{what, result, target, holds}` for a dump that lspci takes `lspciSeconds` to print. */
export async function measurePage(file, lspciSeconds, command = COMMAND) {
  const server = spawn(process.execPath, [command, '--no-open', '--port', '0']);
  let browser;
  try {
    const address = await addressOf(server);
    browser = await chromium.launch(launchOptions);
    const firstVisit = () => browser.newPage({ viewport: { width: 1280, height: 720 }, serviceWorkers: 'block' });
    const page = await firstVisit();
    const firstScreen = await measureFirstScreen(await firstVisit(), address);
    await showFirstScreen(page, address);
    await page.waitForLoadState('networkidle');
    const rows = [await measureDrop(page, file, lspciSeconds)];
    for (const [name, perform] of Object.entries(GESTURES))
      rows.push(await measureGesture(browser, page, name, perform));
    return [...rows, firstScreen];
  } finally {
    await browser?.close();
    server.kill();
  }
}
