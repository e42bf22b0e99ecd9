/** One application of a policy: what was asked, what was written, and why they differ. */
import type { Field } from '../../registers/table';
import { blockFor, read, Undecided, type Device } from './device';
import { FEATURES, requestOf, type Feature, type Policy } from './policy';

export type Change = [device: Device, field: Field, value: number];

export interface Write {
  id: string;
  section: number;
  field: Field;
  value: number;
}

export class Run {
  readonly writes: Write[] = [];
  readonly reasons = new Map<string, string>();

  constructor(
    readonly policy: Policy,
    readonly devices: Device[],
  ) {}

  /** The index of the requested value among the feature's values. Undefined is auto. */
  wish(device: Device, feature: Feature): number | undefined {
    const value = requestOf(this.policy, device.id, feature);
    return value === undefined ? undefined : FEATURES[feature].values.indexOf(value);
  }

  explain(devices: Device[], feature: Feature, reason: string): void {
    for (const { id } of devices) this.reasons.set(`${id} ${feature}`, reason);
  }

  /** Makes all the changes, in order, or none if a bit that they depend on or replace is unknown. */
  decide(devices: Device[], feature: Feature, plan: (because: (reason: string) => void) => Change[]): void {
    try {
      const changes = plan((reason) => this.explain(devices, feature, reason));
      for (const [device, field] of changes) if (!field.readsZero) read(device, field);
      for (const change of changes) this.write(change);
    } catch (error) {
      if (!(error instanceof Undecided)) throw error;
      this.explain(devices, feature, `Left alone: ${error.reason}`);
    }
  }

  /** Decides for each device that has a request. */
  forEach(
    feature: Feature,
    plan: (device: Device, wish: number, because: (reason: string) => void) => Change[],
    devices = this.devices,
  ): void {
    for (const device of devices) {
      const wish = this.wish(device, feature);
      if (wish !== undefined) this.decide([device], feature, (because) => plan(device, wish, because));
    }
  }

  private write([device, field, value]: Change): void {
    const block = blockFor(device, field);
    if (!block || (!field.readsZero && read(device, field) === value)) return;
    block.write(field, value);
    this.writes.push({ id: device.id, section: block.offset, field, value });
  }
}

export const onEach = (devices: Device[], field: Field, value: number) =>
  devices.map((device): Change => [device, field, value]);
export const lacking = (devices: Device[], field: Field) => devices.find((device) => !read(device, field));
