import { Check, Copy } from 'lucide-react';
import { useEffect, useState } from 'react';

/** False where the browser refuses, as it does on a page that is not served securely. */
export async function copy(text: string): Promise<boolean> {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    return false;
  }
}

export function Command({ text }: { text: string }) {
  const [isCopied, setCopied] = useState(false);
  useEffect(() => {
    if (!isCopied) return;
    const timer = setTimeout(() => setCopied(false), 1500);
    return () => clearTimeout(timer);
  }, [isCopied]);
  return (
    <span className="command">
      <code>{text}</code>
      <button
        type="button"
        className="button quiet icon"
        aria-label={isCopied ? 'Copied' : 'Copy the command'}
        title="Copy"
        onClick={() => void copy(text).then(setCopied)}
      >
        {isCopied ? <Check size={14} /> : <Copy size={14} />}
      </button>
    </span>
  );
}
