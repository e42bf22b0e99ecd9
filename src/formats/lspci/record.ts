/** A function given as separate fields, under the tags of `lspci -vmm`. Other tabular forms are mapped to those. */
import type { Address } from '../../pci/address';
import { ConfigSpace } from '../../pci/config-space';
import type { Facts } from '../../pci/machine';
import type { NameTable } from '../../pci/name-table';
import { WritableBlock } from '../../registers/block';
import { headerDefinition } from '../../registers/headers';
import { classCode, revisionId } from '../../registers/headers/common';
import { headerTypeOf } from '../../registers/identity';
import type { ListedFunction } from '../listing';
import { detached } from '../text/lines';
import { parseProduct, type Product } from './heading';

/** In the order in which lspci prints them. */
export const RECORD_TAGS = [
  'Class',
  'Vendor',
  'Device',
  'SVendor',
  'SDevice',
  'PhySlot',
  'Rev',
  'ProgIf',
  'Driver',
  'Module',
  'NUMANode',
  'DTNode',
  'IOMMUGroup',
] as const;
export type RecordTag = (typeof RECORD_TAGS)[number];
export type FunctionRecord = Partial<Record<RecordTag, string>>;

const PLACEHOLDER = /^(?:(?:Unknown )?(?:class|vendor|device))?$/i;

/** Reads "Name", "Name [1234]", "Device 1234" and "1234". */
function nameAndId(field = ''): { name?: string; id?: number } {
  const text = field.slice(0, 600).replace(/\s+/g, ' ').trim();
  const numbered =
    /^(.*?) ?\[([0-9a-f]{4})\]$/.exec(text) ??
    /^((?:Unknown )?(?:[Cc]lass|[Vv]endor|[Dd]evice) |)([0-9a-f]{4})$/.exec(text);
  const name = (numbered?.[1] ?? text).trim();
  return { name: PLACEHOLDER.test(name) ? undefined : name, id: numbered ? parseInt(numbered[2]!, 16) : undefined };
}

function productOf(vendorField: string | undefined, deviceField: string | undefined, names: NameTable): Product {
  const [vendor, device] = [nameAndId(vendorField), nameAndId(deviceField)];
  // With -n both fields are numbers, so beside a named vendor "3200" is a name.
  if (vendor.id === undefined && device.id !== undefined && !/^(?:Unknown d|D)evice /.test(deviceField!))
    Object.assign(device, { name: deviceField, id: undefined });
  const known = vendor.id === undefined && vendor.name ? names.vendorStarting(vendor.name) : undefined;
  const found =
    known && known.name === vendor.name ? parseProduct(`${known.name} ${device.name ?? ''}`, names) : undefined;
  const named = found?.vendorName === vendor.name ? found : undefined;
  const vendorId = vendor.id ?? named?.vendorId;
  const inVendor = vendor.id !== undefined && device.name ? names.devicesNamed(vendor.id, device.name) : [];
  const deviceId = device.id ?? named?.deviceId ?? (inVendor.length === 1 ? inVendor[0] : undefined);
  return {
    ...(vendor.name && { vendorName: vendor.name }),
    ...(device.name && { deviceName: device.name }),
    ...(vendorId !== undefined && { vendorId }),
    ...(deviceId !== undefined && { deviceId }),
    ...((vendorId !== vendor.id || deviceId !== device.id) && { idsFromNames: true }),
  };
}

/** `isWhole` says that a missing revision or programming interface was left out for being zero. */
export function readRecord(
  address: Address,
  fields: FunctionRecord,
  isWhole: boolean,
  names: NameTable,
): ListedFunction {
  const record: FunctionRecord = Object.fromEntries(
    Object.entries(fields).flatMap(([tag, value]) => (value ? [[tag, detached(value)]] : [])),
  );
  const config = ConfigSpace.unknown();
  const header = new WritableBlock(config);
  const { name: className, id: statedClass } = nameAndId(record.Class);
  const namedClasses = names.classesNamed(className ?? '');
  const classId = statedClass ?? (namedClasses.length === 1 ? namedClasses[0] : undefined);
  if (classId !== undefined) {
    header.learn(classCode.base, classId >> 8);
    header.learn(classCode.subclass, classId & 0xff);
  }
  for (const [field, text = isWhole ? '00' : ''] of [
    [revisionId.value, record.Rev],
    [classCode.programmingInterface, record.ProgIf],
  ] as const) {
    if (/^[0-9a-f]{2}$/i.test(text)) header.learn(field, parseInt(text, 16));
  }

  const facts: Facts = { ...productOf(record.Vendor, record.Device, names), ...(className && { className }) };
  if (record.PhySlot) facts.slot = record.PhySlot;
  if (record.Driver) facts.driver = record.Driver;
  if (record.Module) facts.modules = record.Module;
  if (record.DTNode) facts.deviceTreeNode = record.DTNode;
  if (/^\d{1,9}$/.test(record.NUMANode ?? '')) facts.numaNode = Number(record.NUMANode);
  if (/^\d{1,9}$/.test(record.IOMMUGroup ?? '')) facts.iommuGroup = Number(record.IOMMUGroup);
  const listed = { address, config, facts };
  learnSubsystem(listed, record, names);
  return listed;
}

function learnSubsystem(listed: ListedFunction, { SVendor, SDevice }: FunctionRecord, names: NameTable): void {
  const { vendorId, vendorName, deviceName } = productOf(SVendor, SDevice, names);
  if (deviceName) listed.facts.subsystemName = [vendorName, deviceName].filter(Boolean).join(' ');
  // A bridge keeps these ids in a capability, at an offset that is not given.
  const layout = headerTypeOf(listed);
  const table = layout === undefined ? undefined : headerDefinition(layout).subsystemIds;
  if (!table || vendorId === undefined) return;
  const header = new WritableBlock(listed.config);
  const isStated = nameAndId(SVendor).id !== undefined;
  header.learn(table.vendor, vendorId, isStated ? undefined : 0n);
  const { id } = nameAndId(SDevice);
  if (id !== undefined && (isStated || !deviceName)) header.learn(table.device, id);
}
