import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, openFixture, row, test, topology } from './support';

async function openFromDisk(browser, path) {
  const page = await browser.newPage({ offline: true });
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  const { href } = pathToFileURL(path);
  page.on('request', (request) => {
    if (!/^(?:blob|data):/.test(request.url()) && !request.url().startsWith(href)) faults.push(request.url());
  });
  await page.goto(href);
  return { page, faults };
}

test('an exported page opens from disk with no network, and keeps edits over a reload', async ({ page, browser }) => {
  test.slow();
  await openFixture(page);
  await page.getByRole('button', { name: 'Export' }).click();
  const download = page.waitForEvent('download');
  await page.getByRole('menuitem', { name: /HTML/ }).click();
  const path = test.info().outputPath('machine.html');
  await (await download).saveAs(path);

  const { page: exported, faults } = await openFromDisk(browser, path);
  await expect(topology(exported)).toBeVisible();
  await exported.getByRole('button', { name: 'Console', exact: true }).click();
  const prompt = exported.getByRole('textbox', { name: 'Command' });
  await prompt.fill('setpci -s 81:00.0 COMMAND=0000:0004');
  await prompt.press('Enter');
  const mark = row(exported, '81:00.0').getByRole('img', { name: 'changed' });
  await expect(mark).toBeVisible();
  await expect.poll(() => exported.evaluate(() => Object.keys(sessionStorage).join())).not.toContain('behind');
  await exported.reload();
  await expect(mark).toBeVisible();
  expect(faults).toEqual([]);
  await exported.close();
});

test('the single file without a machine has the examples and the device names', async ({ request, browser }) => {
  const path = test.info().outputPath('standalone.html');
  writeFileSync(path, await (await request.get('/standalone.html')).body());
  const { page, faults } = await openFromDisk(browser, path);
  await page.getByRole('button', { name: 'Hot-plug bridges' }).click();
  await row(page, '00:00.0').click();
  // pci.ids gives this name to 8086:29c0.
  await expect(page.getByText('82G33/G31/P35/P31 Express DRAM Controller').first()).toBeVisible();
  expect(faults).toEqual([]);
  await page.close();
});
