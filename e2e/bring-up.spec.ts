import { expect, expectAccessible, row, start, test, topology } from './support';

test('a controller comes up, and each transaction leads to its way and its address', async ({ page }) => {
  await start(page);
  await page.getByText('Board bring-up').click();
  await row(page, '05:00.0').click();
  const section = page.getByRole('region', { name: 'Bring up' });
  await section.getByRole('button', { name: 'Bring up' }).click();
  await expect(section.getByRole('list', { name: 'What the driver found' })).toContainText('UFS(0x0,0x1)');

  await section.getByText('Enable the controller').click();
  await section
    .getByRole('link', { name: /^Memory write/ })
    .first()
    .click();
  await expect(topology(page).locator('.part.card[data-traced]')).toContainText('05:00.0');
  await expectAccessible(page);
  await section.getByRole('link', { name: 'map' }).first().click();
  await expect(page.getByRole('status').filter({ hasText: 'BAR 0 + 0x0' })).toContainText('05:00.0');

  await section.getByRole('button', { name: 'Stop' }).click();
  await expect(section.getByRole('button', { name: 'Bring up' })).toBeVisible();
});
