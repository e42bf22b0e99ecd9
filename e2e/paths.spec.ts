import { expect, expectAccessible, test, topology } from './support';

test('a cell of the matrix picks a pair, which the URL keeps and the graph lights', async ({ page }) => {
  await page.goto('/#example=accelerators&view=paths');
  await page.getByRole('button', { name: /^NIC0 to NIC1/ }).click();
  const route = page.getByRole('region', { name: 'Route' });
  await expect(route).toContainText('Peer traffic');
  await expectAccessible(page);
  await page.reload();
  await expect(route).toContainText('Peer traffic');
  await page.getByRole('button', { name: 'Show in graph' }).click();
  await expect(topology(page).locator('[data-traced]').first()).toBeAttached();
});
