import { useRef, type ReactNode } from 'react';

export interface FileButtonProps {
  className?: string;
  label?: string;
  /** It picks a folder, and gives the files in it. */
  isFolder?: boolean;
  children: ReactNode;
}

export function FileButton({
  className = 'button',
  label,
  isFolder,
  onPick,
  children,
}: FileButtonProps & { onPick: (files: File[]) => unknown }) {
  const input = useRef<HTMLInputElement>(null);
  return (
    <>
      <button className={className} aria-label={label} title={label} onClick={() => input.current?.click()}>
        {children}
      </button>
      <input
        ref={input}
        type="file"
        multiple
        hidden
        {...(isFolder && { webkitdirectory: '' })}
        onChange={({ target }) => {
          const files = [...(target.files ?? [])].filter(({ name }) => !isFolder || !name.startsWith('.'));
          if (files.length > 0) onPick(files);
          // Otherwise the same file could not be picked twice.
          target.value = '';
        }}
      />
    </>
  );
}
