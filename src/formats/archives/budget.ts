import { MAX_MEMBERS, MAX_UNPACKED_BYTES, MAX_UNPACKING_RATIO, overLimit, UNPACKING_ALLOWANCE } from '../../pci/limits';
import type { Checkpoint } from '../../pci/task';

/** What reading one source has cost so far, with everything nested in it. */
export class Budget {
  private read = 0;
  private unpacked = 0;
  private members = 0;

  constructor(
    private readonly size: number | undefined,
    private readonly checkpoint: Checkpoint,
  ) {}

  pause(): Promise<void> {
    return this.checkpoint(this.size ? Math.min(1, this.read / this.size) : undefined);
  }

  /** Bytes as they are on disk. */
  countRead(length: number): void {
    if ((this.read += length) > MAX_UNPACKED_BYTES) throw overLimit('This input holds more than 8 GiB');
  }

  countUnpacked(length: number): void {
    if ((this.unpacked += length) > MAX_UNPACKED_BYTES) throw overLimit('This input unpacks to more than 8 GiB');
    if (this.unpacked > UNPACKING_ALLOWANCE + this.read * MAX_UNPACKING_RATIO)
      throw overLimit(`This input unpacks to over 256 MiB and more than ${MAX_UNPACKING_RATIO} times its size`);
  }

  countMember(): Promise<void> {
    if (++this.members > MAX_MEMBERS) throw overLimit('This input holds more than 2,000,000 files');
    return this.pause();
  }
}
