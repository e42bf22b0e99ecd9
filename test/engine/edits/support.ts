import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { reportOf, sessionOf } from '../../support/reading';

export const EXAMPLE = gunzipSync(
  readFileSync(new URL('../../../public/examples/hotplug-bridges.lspci', import.meta.url)),
).toString();

export const q35 = (...devices) =>
  `qemu-system-x86_64 -machine q35 -nodefaults -global ICH9-LPC.acpi-pci-hotplug-with-bridge-support=off ${devices.map((device) => `-device ${device}`).join(' ')}`;

/** `run` gives all that a line says, and throws it if the line is refused. */
export async function consoleOn(input) {
  const session = await sessionOf(input);
  const run = async (line) => {
    const { output, status } = await session.run(line);
    const said = output.map(({ text }) => text).join('\n');
    if (status === 'refused') throw new Error(said);
    return said;
  };
  return { session, run, at: (address) => reportOf(session).at(address), functions: () => reportOf(session).functions };
}
