import { act, fireEvent, render, screen, waitFor } from '@testing-library/react';
import userEvent from '@testing-library/user-event';
import { expect, test } from 'vitest';
import { Inspector } from '../../src/ui/inspector/inspector';
import { useStore } from '../../src/ui/store';
import dump from '../fixtures/q35-expanders/lspci-nnvvvxxxx.txt?raw';
import list from '../fixtures/q35-expanders/lspci-nnk.txt?raw';
import { open } from './open';

async function inspect(text, address) {
  const idOf = await open(text);
  render(<Inspector id={idOf(address)} />);
  await screen.findByRole('heading', { level: 2 });
  // Registers fill in over several frames.
  await waitFor(() => expect(document.querySelector('.fields > section:empty')).toBeNull());
}

const field = (name) => screen.getByText(name, { selector: 'li span' }).closest('li');
const litBytes = () =>
  [...screen.getByLabelText('Bytes').querySelectorAll('[data-lit]')].map((cell) => cell.textContent);

test('keyboard focus on a field lights its bytes', async () => {
  await inspect(dump, '81:00.0');
  act(() => field('Vendor ID').focus());
  expect(litBytes()).toEqual(['86', '80']);
  await userEvent.tab();
  expect(litBytes()).toEqual(['d3', '10']);
});

test('a sought field stays lit under a resting pointer, until the pointer moves', async () => {
  await inspect(dump, '81:00.0');
  act(() => useStore.setState({ soughtField: { register: 'Device ID', name: 'Device ID' } }));
  fireEvent.mouseEnter(field('Vendor ID'));
  expect(litBytes()).toEqual(['d3', '10']);
  fireEvent.mouseMove(field('Vendor ID'));
  expect(litBytes()).toEqual(['86', '80']);
});

test('the capability map opens a capability’s registers', async () => {
  await inspect(dump, '81:00.0');
  // lspci: "Capabilities: [c8] Power Management version 2".
  const block = screen.getByLabelText(/Power Management.* at 0xc8/);
  await userEvent.click(block);
  expect(block).toHaveAttribute('aria-pressed', 'true');
  expect(screen.getByRole('heading', { level: 4 })).toHaveTextContent(/Power Management.* c8–cf/);
});

test('what the input does not say is unknown, and the command that would say it is offered', async () => {
  await inspect(list, '81:00.0');
  expect(field('Bus Master Enable')).toHaveTextContent('unknown');
  expect(screen.getByText(/^sudo lspci/)).toBeVisible();
});
