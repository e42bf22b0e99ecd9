import { dropFile, EXPANDERS, expect, expectAccessible, fixture, inspector, row, start, test } from './support';

async function unfoldAt(page, address) {
  await row(page, address).click();
  const fold = inspector(page).getByRole('button', { name: 'Edit', exact: true });
  await expect(fold).toHaveAttribute('aria-expanded', 'false');
  await fold.click();
}

test('a bridge is hot-added only while its port reserves a bus', async ({ page }) => {
  await start(page);
  await page.getByRole('button', { name: 'Hot-plug bridges' }).click();
  await unfoldAt(page, '00:03.0');
  const hint = inspector(page).getByRole('textbox', { name: 'bus-reserve' });
  const said = inspector(page).getByRole('status');
  await expect(hint).toHaveValue('1');
  await hint.fill('');
  await hint.press('Enter');
  await expect(said).toContainText('rebooted');
  await page.getByRole('combobox', { name: 'Part' }).selectOption('pcie-pci-bridge');
  await page.getByRole('button', { name: 'Hot-add' }).click();
  await expect(said).toContainText(/short of 1 bus number.*bus-reserve=1/);
  await expectAccessible(page);

  await page.getByRole('button', { name: 'Undo' }).click();
  await expect(hint).toHaveValue('1');
  await page.getByRole('button', { name: 'Hot-add' }).click();
  await expect(row(page, '05:00.0')).toBeVisible();
});

test('a passed-through device takes its BARs from the host’s dump', async ({ page }) => {
  await start(page);
  await dropFile(
    page,
    'vm.sh',
    'qemu-system-x86_64 -machine q35 -device pcie-root-port,id=rp -device vfio-pci,host=81:00.0,bus=rp',
  );
  await unfoldAt(page, '01:00.0');
  await page.getByRole('textbox', { name: 'Host dump' }).fill(
    fixture(EXPANDERS)
      .split('\n\n')
      .find((text) => text.startsWith('81:00.0')),
  );
  await page.getByRole('button', { name: 'Take BARs' }).click();
  await expect(page.getByRole('textbox', { name: 'Size of BAR 0' })).toHaveValue('128K');
});
