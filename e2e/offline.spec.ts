import { createServer } from 'node:http';
import { expect, openFixture, row, test, topology } from './support';

const mark = (page) => row(page, '81:00.0').getByRole('img', { name: 'changed' });

async function openAndEdit(page) {
  await openFixture(page);
  await page.getByRole('button', { name: 'Console', exact: true }).click();
  const prompt = page.getByRole('textbox', { name: 'Command' });
  await prompt.fill('setpci -s 81:00.0 COMMAND=0000:0004');
  await prompt.press('Enter');
  await expect(mark(page)).toBeVisible();
  await expect.poll(() => page.evaluate(() => Object.keys(sessionStorage))).toEqual(['pcilens copy /']);
}

test('a reload keeps the machine and its edits, and a new tab does not get them', async ({ page, context }) => {
  await openAndEdit(page);
  await page.reload();
  await expect(mark(page)).toBeVisible();
  await expect(page.getByRole('alert')).toBeHidden();
  await page.getByRole('button', { name: 'Undo' }).click();
  await expect(mark(page)).toBeHidden();

  const other = await context.newPage();
  await other.goto('/#view=topology');
  await expect(other.getByRole('button', { name: 'Hot-plug bridges' })).toBeVisible();
});

for (const [how, kill] of Object.entries({
  silently: () => void setTimeout(() => self.close()),
  'with an error': () => void setTimeout(() => reportError(new Error('Out of memory'))),
})) {
  // Not the usual `page`, which fails the test on an uncaught error.
  test(`the page recovers when the worker dies ${how}`, async ({ browser }) => {
    const page = await browser.newPage();
    await openAndEdit(page);
    await page.workers()[0].evaluate(kill);
    await expect(page.getByRole('alert')).toContainText('worker stopped. It was started again');
    await expect(mark(page)).toBeVisible();
    await page.getByRole('button', { name: 'Undo' }).click();
    await expect(mark(page)).toBeHidden();
    await page.close();
  });
}

test('the server and the page both forbid inline script and eval', async ({ page }) => {
  const header = (await page.goto('/')).headers()['content-security-policy'];
  const meta = await page.locator('meta[http-equiv=Content-Security-Policy]').getAttribute('content');
  for (const policy of [header, meta]) expect(policy).toContain("script-src 'self' 'wasm-unsafe-eval';");
});

/** A static host with the app under a sub-path. Setting `title` stands for a new build. */
async function startHost(baseURL) {
  const host = { title: 'pcilens' };
  const server = createServer(async (request, response) => {
    const path = /^\/tools\/pci\/([\w./-]*)/.exec(request.url)?.[1];
    if (path === undefined) return response.writeHead(404).end();
    const file = await fetch(baseURL + path);
    response.writeHead(file.status, { 'Content-Type': file.headers.get('Content-Type') });
    if (['', 'index.html'].includes(path))
      response.end((await file.text()).replace('<title>pcilens', `<title>${host.title}`));
    else if (path === 'sw.js')
      response.end((await file.text()).replace(/(?<=index\.html["`],revision:["`])/, host.title));
    else response.end(Buffer.from(await file.arrayBuffer()));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  const stop = () => server.close().closeAllConnections();
  return Object.assign(host, { url: `http://127.0.0.1:${server.address().port}/tools/pci/`, stop });
}

/**
 * A new service worker that finds the old one busy waits until that has stopped. Chromium stops an idle one after 30
 * seconds, but never while a debugger is attached, so the test stops it.
 */
async function updateServiceWorker(page) {
  const registration = await page.evaluateHandle(() => navigator.serviceWorker.ready);
  await registration.evaluate(async (each) => void (await each.update()));
  const debuggerSession = await page.context().newCDPSession(page);
  await debuggerSession.send('ServiceWorker.enable');
  await expect(async () => {
    const state = await registration.evaluate((each) => (each.installing ?? each.waiting ?? each.active).state);
    if (state === 'installed') await debuggerSession.send('ServiceWorker.stopAllWorkers');
    expect(state).toBe('activated');
  }).toPass({ timeout: 45_000 });
}

test('under a sub-path, a new build takes over and then works with the host gone', async ({ browser, baseURL }) => {
  test.slow();
  const host = await startHost(baseURL);
  const page = await browser.newPage({ serviceWorkers: 'allow' });
  try {
    await page.goto(host.url);
    await expect.poll(() => page.evaluate(() => !!navigator.serviceWorker.controller), { timeout: 30_000 }).toBe(true);
    host.title = 'newer';
    await page.reload();
    await expect(page).toHaveTitle('newer');
    await updateServiceWorker(page);
  } finally {
    host.stop();
  }
  await page.reload();
  await expect(page).toHaveTitle('newer');
  await page.getByRole('button', { name: 'Hot-plug bridges' }).click();
  await expect(topology(page)).toBeVisible();
  await page.reload();
  await expect(topology(page)).toBeVisible();
  await page.close();
});
