export const IDE_CLASS = 0x0101;

/** A channel in compatibility mode has its task file at a fixed port, whatever its BAR holds. */
export function legacyTaskFile(programmingInterface: number, channel: number): bigint | undefined {
  return programmingInterface & (1 << (2 * channel)) ? undefined : [0x1f0n, 0x170n][channel];
}
