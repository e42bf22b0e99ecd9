import { openFiles } from '../store';
import { FileButton, type FileButtonProps } from './file-button';

export function OpenButton({ mode, ...props }: FileButtonProps & { mode: 'replace' | 'add' }) {
  return <FileButton {...props} onPick={(files) => openFiles(files, mode)} />;
}
