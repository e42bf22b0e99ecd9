/** Every text format. Adding one is a file, and a line here. */
import { description } from './description';
import type { DocumentFormat } from './document-format';
import { edk2Log } from './firmware/edk2-log';
import { uefiShell } from './firmware/uefi-shell';
import { kernelLog } from './kernel-log';
import { iommuGroups } from './lspci/iommu-groups';
import { lspciMachineReadable } from './lspci/machine-readable';
import { lspciTree } from './lspci/tree';
import { pciIds } from './pci-ids';
import { pciconf } from './pciconf';
import { procDevices } from './proc/devices';
import { procResources } from './proc/resources';
import { qemuCommandLine } from './qemu';
import { libvirtDomain } from './qemu/libvirt';
import { link, savedFile } from './saved/formats';
import type { LineFormat } from './text/line-format';
import { cpuZ } from './windows/cpu-z';
import { rwEverything } from './windows/rw-everything';
import { hwloc } from './xml/hwloc';
import { nccl } from './xml/nccl';

export const DOCUMENT_FORMATS: readonly DocumentFormat[] = [
  link,
  savedFile,
  pciIds,
  hwloc,
  nccl,
  libvirtDomain,
  description,
  qemuCommandLine,
];

/** Offered each line in this order, and lspci's ordinary output after them. */
export const LINE_FORMATS: readonly LineFormat[] = [
  kernelLog,
  iommuGroups,
  lspciTree,
  lspciMachineReadable,
  procResources,
  procDevices,
  edk2Log,
  uefiShell,
  pciconf,
  rwEverything,
  cpuZ,
];
