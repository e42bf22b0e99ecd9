import { dropFile, expect, fixture, inspector, openFixture, row, start, test } from './support';

test('a search by field leads to that field', async ({ page }) => {
  await openFixture(page, 'q35-expanders/lspci-vvv.txt');
  await page.getByRole('searchbox').fill('which ports have ACS redirect off?');
  // lspci's own text says which functions have the bit clear.
  const unredirected = fixture('q35-expanders/lspci-vvv.txt')
    .split('\n\n')
    .filter((block) => /ACSCtl:.*ReqRedir-/.test(block));
  expect(unredirected.length).toBeGreaterThan(0);
  await expect(page.getByRole('status').filter({ hasText: 'match' })).toHaveText(`${unredirected.length} matches`);
  await row(page, unredirected[0].slice(0, 7)).click();
  await expect(inspector(page).locator('li[data-lit]')).toContainText('ACSCtl ReqRedir');
  await expect(inspector(page).locator('li[data-lit]')).toBeInViewport();
});

test('output made without root says what sudo would add', async ({ page }) => {
  await start(page);
  await dropFile(page, 'pci.txt', '00:02.0 0200: 8086:10d3\n\tFlags: fast devsel\n\tCapabilities: <access denied>\n');
  await expect(inspector(page)).toContainText('With sudo it adds link speed');
});
