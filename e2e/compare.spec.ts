import { dropFile, expect, expectAccessible, fixture, inspector, openFixture, paste, row, test } from './support';

const TEXT = 'q35-expanders/lspci-vvv.txt';
const file = (name, text) => ({ name, mimeType: 'text/plain', buffer: Buffer.from(text) });
const withPayload = fixture(TEXT).replace('MaxPayload 128 bytes, MaxReadReq', 'MaxPayload 256 bytes, MaxReadReq');

async function compareWith(page, files) {
  await openFixture(page, TEXT);
  await page.getByRole('button', { name: 'Compare' }).click();
  await page.getByRole('tabpanel').locator('input[type=file]').first().setInputFiles(files);
}

test('comparing shows a changed field and a removed function in the list, the outline and the inspector', async ({
  page,
}) => {
  await compareWith(page, file('before.txt', `00:0a.0 0200: 8086:100e\n\n${withPayload}`));
  const list = page.getByRole('group', { name: 'Differences' });
  await expect(list.getByRole('heading')).toHaveText('1 removed, 1 changed');
  await expect(row(page, '00:0a.0').getByRole('img', { name: 'removed' })).toBeVisible();
  await list.getByRole('link', { name: 'DevCtl MaxPayload' }).click();
  await expect(inspector(page).locator('li[data-changed]')).toContainText('128 bytes');
  await expectAccessible(page);
  await page.getByRole('button', { name: 'Stop comparing' }).click();
  await expect(row(page, '00:0a.0')).toHaveCount(0);
});

test('of several machines, the odd one is named', async ({ page }) => {
  await compareWith(page, [file('node1', fixture(TEXT)), file('node2', withPayload), file('node3', fixture(TEXT))]);
  await expect(page.getByRole('list', { name: 'Odd machines' })).toHaveText(
    /^node2.*MaxPayload256 bytesusually 128 bytes$/,
  );
});

for (const [how, give] of [
  ['drop', (page) => dropFile(page, 'before.txt', withPayload)],
  ['paste', (page) => paste(page, withPayload)],
])
  test(`a ${how} on the Compare view is compared, and the open machine stays`, async ({ page }) => {
    await openFixture(page, TEXT);
    await page.getByRole('button', { name: 'Compare' }).click();
    await give(page);
    await expect(page.getByRole('group', { name: 'Differences' }).getByRole('heading')).toHaveText('1 changed');
    await expect(page).toHaveTitle(/^pci\.txt/);
  });
