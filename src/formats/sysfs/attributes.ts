/** Turns the files in one function's sysfs folder into that function. */
import { shortAddress, type Address } from '../../pci/address';
import { ConfigSpace, HEADER_SIZE, STANDARD_SIZE } from '../../pci/config-space';
import type { Facts, Link } from '../../pci/machine';
import type { Warning } from '../../pci/problems';
import { WritableBlock } from '../../registers/block';
import { classCode, HeaderLayout, revisionId, status, vendorId } from '../../registers/headers/common';
import { busNumbers } from '../../registers/headers/shared';
import { subsystemIds } from '../../registers/headers/type0';
import { headerTypeOf, isBridge } from '../../registers/identity';
import type { Field } from '../../registers/table';
import type { ListedFunction } from '../listing';
import { resourceFacts } from './resources';

export const LINKS: ReadonlySet<string> = new Set(['driver', 'iommu_group', 'physfn']);
export const ATTRIBUTES: ReadonlySet<string> = new Set(
  `vendor device class revision subsystem_vendor subsystem_device modalias uevent resource irq numa_node label
  current_link_speed current_link_width max_link_speed max_link_width secondary_bus_number subordinate_bus_number
  sriov_totalvfs`.split(/\s+/),
);

export interface FunctionFiles {
  address: Address;
  parent?: Address;
  config?: Uint8Array;
  texts: Map<string, string>;
}

const MODALIAS = /pci:v0000(\w{4})d0000(\w{4})sv0000(\w{4})sd0000(\w{4})bc(\w\w)sc(\w\w)i(\w\w)/;

function withoutUnknowns<Value extends object>(value: Value): Value {
  return Object.fromEntries(Object.entries(value).filter(([, each]) => each !== undefined)) as Value;
}

/** Snapshots that leave the id files out often keep the module alias, which holds the same. */
function withAliasIds(texts: ReadonlyMap<string, string>): ReadonlyMap<string, string> {
  const [, ...ids] = MODALIAS.exec(texts.get('modalias') ?? texts.get('uevent') ?? '') ?? [];
  if (ids.length === 0) return texts;
  const values = [...ids.slice(0, 4), ids.slice(4).join('')];
  const names = ['vendor', 'device', 'subsystem_vendor', 'subsystem_device', 'class'];
  return new Map([
    ...names.map((name, at) => [name, `0x${values[at]}`] as const),
    ...[...texts].filter(([, text]) => text),
  ]);
}

export function listedFunction(files: FunctionFiles, warnings: Warning[]): ListedFunction | undefined {
  const texts = withAliasIds(files.texts);
  const number = (name: string, highest = 2 ** 31) => {
    const text = texts.get(name)?.split('/').at(-1) ?? '';
    return /^(?:0x[0-9a-f]+|\d+)$/i.test(text) && Number(text) <= highest ? Number(text) : undefined;
  };
  if (!files.config && number('vendor') === undefined && number('class') === undefined && !texts.get('resource'))
    return undefined;

  const isSilent = files.config?.subarray(0, HEADER_SIZE).every((byte) => byte === 0xff);
  if (isSilent)
    warnings.push({
      message: `${shortAddress(files.address)} did not answer: its configuration space reads all ones. It may be powered off.`,
    });
  const config = files.config && !isSilent ? ConfigSpace.of(files.config) : ConfigSpace.unknown();
  const header = new WritableBlock(config);
  const learn = (field: Field, value: number | undefined) => value !== undefined && header.learn(field, value);
  const classId = number('class', 0xffffff);
  [classCode.programmingInterface, classCode.subclass, classCode.base].forEach((field, byte) =>
    learn(field, classId === undefined ? undefined : (classId >> (8 * byte)) & 0xff),
  );
  learn(revisionId.value, number('revision', 0xff));

  const facts: Facts = withoutUnknowns({
    vendorId: number('vendor', 0xffff),
    deviceId: number('device', 0xffff),
    driver:
      /[^/]+$/.exec(texts.get('driver')?.slice(-200) ?? '')?.[0] ??
      /^DRIVER=(.+)$/m.exec(texts.get('uevent') ?? '')?.[1],
    iommuGroup: number('iommu_group'),
    numaNode: number('numa_node'),
    irq: number('irq') || undefined,
    label: texts.get('label') || undefined,
    link: config.isKnown(0, STANDARD_SIZE) ? undefined : linkIn(texts),
    // Without root, Linux gives only the header.
    accessDenied: (files.config?.length === HEADER_SIZE && header.isSet(status.capabilitiesList)) || undefined,
  });
  const listed = { address: files.address, config, facts, ...(files.parent && { parent: files.parent }) };
  if (headerTypeOf(listed) === HeaderLayout.endpoint) {
    learn(subsystemIds.vendor, number('subsystem_vendor', 0xffff));
    learn(subsystemIds.device, number('subsystem_device', 0xffff));
  } else if (isBridge(listed)) {
    learn(busNumbers.secondary, number('secondary_bus_number', 0xff));
    learn(busNumbers.subordinate, number('subordinate_bus_number', 0xff));
  }
  const isVirtual = texts.has('physfn') || header.read(vendorId.value) === 0xffff;
  Object.assign(facts, resourceFacts(texts.get('resource') ?? '', listed, isVirtual, number('sriov_totalvfs')));
  return listed;
}

/** The files read "Unknown" and 255 where the register has no valid value. */
function linkIn(texts: ReadonlyMap<string, string>): Link | undefined {
  const valueOf = (name: string) => {
    const value = parseFloat(texts.get(name) ?? '');
    return value >= 0 && value < 255 ? value : undefined;
  };
  const link = withoutUnknowns({
    speed: valueOf('current_link_speed'),
    width: valueOf('current_link_width'),
    maxSpeed: valueOf('max_link_speed'),
    maxWidth: valueOf('max_link_width') || undefined,
  });
  return link.maxSpeed || link.speed ? link : undefined;
}
