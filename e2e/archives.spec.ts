import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { fileURLToPath } from 'node:url';
import { expect, row, start, test } from './support';

const fixturePath = (name) => fileURLToPath(new URL(`../test/fixtures/${name}`, import.meta.url));

/** A drop made by the browser itself, since a script cannot make one that holds a folder. */
async function dropFromDisk(page, path) {
  const session = await page.context().newCDPSession(page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  for (const type of ['dragEnter', 'dragOver', 'drop'])
    await session.send('Input.dispatchDragEvent', { type, x: 200, y: 200, data });
}

for (const name of ['archives/sysfs.tar.xz', 'archives/sysfs.tar.bz2', 'q35-sriov']) {
  test(`dropping ${name} opens its machine`, async ({ page }) => {
    await start(page);
    await dropFromDisk(page, fixturePath(name));
    await expect(row(page, '01:00.0')).toBeVisible();
  });
}

test('a zip file opens', async ({ page }) => {
  await start(page);
  const buffer = Buffer.from(zipSync({ 'case/sysfs.tar.gz': readFileSync(fixturePath('archives/sysfs.tar.gz')) }));
  await page
    .locator('input[type=file]')
    .first()
    .setInputFiles({ name: 'case.zip', mimeType: 'application/zip', buffer });
  await expect(row(page, '01:00.0')).toBeVisible();
});
