import { expect, fixture, functions, inspector, openFixture, paste, row, selectedRow, test } from './support';

const frozenFragment = fixture('version-1/link.txt')
  .trim()
  .replace(/^[^#]*/, '');

test.use({ permissions: ['clipboard-read', 'clipboard-write'] });

test('the copied link opens elsewhere at the same view and selection', async ({ page, freshPage }) => {
  await openFixture(page);
  await row(page, '81:00.0').click();
  await page.getByRole('tab', { name: 'Address map' }).click();
  await page.getByRole('button', { name: 'Share' }).click();
  await expect(page.getByRole('dialog').getByRole('button', { name: 'Copied' })).toBeVisible();

  await freshPage.goto(await page.evaluate(() => navigator.clipboard.readText()));
  await expect(freshPage.getByRole('banner')).toContainText(`${functions.length} functions`);
  await expect(freshPage.getByRole('tab', { selected: true })).toHaveText('Address map');
  await expect(selectedRow(freshPage)).toContainText('81:00.0');
  await expect(inspector(freshPage)).toContainText('82574L');
});

test('a cut-off link says so on the first screen', async ({ page }) => {
  await page.goto(`/${frozenFragment.slice(0, -200)}`);
  await expect(page.getByRole('alert')).toContainText('This link is cut off');
  await expect(page.getByRole('button', { name: 'Choose a file' })).toBeVisible();
});

test('a cut-off or newer link leaves what was open as it was', async ({ page, baseURL }) => {
  await openFixture(page);
  await row(page, '41:00.0').click();
  await paste(page, baseURL + frozenFragment.slice(0, -200));
  await expect(page.getByRole('alert')).toContainText('This link is cut off');
  await paste(page, baseURL + frozenFragment.replace('v=1', 'v=999'));
  await expect(page.getByRole('alert')).toContainText('newer');
  await expect(selectedRow(page)).toContainText('41:00.0');

  await row(page, '81:00.0').click();
  await expect(inspector(page)).toContainText('82574L');
});
