import {
  AudioLines,
  Box,
  Cpu,
  GitFork,
  Gpu,
  HardDrive,
  Network,
  Settings2,
  Usb,
  Zap,
  type LucideProps,
} from 'lucide-react';
import type { Category } from '../../engine/categories';

const ICONS = {
  root: Cpu,
  display: Gpu,
  accelerator: Zap,
  network: Network,
  storage: HardDrive,
  usb: Usb,
  media: AudioLines,
  bridge: GitFork,
  system: Settings2,
  other: Box,
};

export function CategoryIcon({ category, ...props }: { category: Category | 'root' } & LucideProps) {
  const Icon = ICONS[category];
  return <Icon size={14} className="tinted" aria-hidden {...props} />;
}
