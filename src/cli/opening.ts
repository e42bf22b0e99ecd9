import { warningsOf } from '../engine/damage';
import type { ReadingSession } from '../engine/reading-session';
import type { FirmwareName } from '../pci/boot-settings';
import { tellWarnings } from './output';
import { sourcesFor } from './sources';

export interface InputOptions {
  machine?: number;
  json?: boolean;
  firmware?: FirmwareName;
}

/** Reads the inputs. Warnings go to standard error, unless the JSON is going to hold them. */
export async function openInto<Opened extends ReadingSession>(
  session: Opened,
  inputs: string[],
  { machine, json, firmware }: InputOptions,
): Promise<Opened> {
  await session.read(await sourcesFor(inputs));
  const machines = session.machines();
  if (machine !== undefined) await session.choose(machine - 1);
  else if (machines.length > 1) {
    const list = machines
      .slice(0, 20)
      .map(({ label }, index) => `${index + 1} (${label})`)
      .join(', ');
    const message = `The input holds ${machines.length} different machines or boots, since ${machines[1]!.difference}: ${list}. This is number ${session.choice + 1}; choose another with --machine N.`;
    session.open.warnings.unshift({ message });
  }
  const isAboutBoot = firmware && (await import('../engine/simulation/boot')).isAboutBoot;
  if (!json) tellWarnings(warningsOf(session.open).filter((each) => !isAboutBoot?.(each)));
  return session;
}
