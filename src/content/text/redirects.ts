// Mail filters and Google wrap links in addresses of their own. The target is written in those, so no request is needed.

const WRAPPER =
  /https?:\/\/(?:[\w.-]{1,60}\.safelinks\.protection\.(?:outlook\.com|office365\.us|outlook\.cn)\/|urldefense(?:\.proofpoint)?\.(?:com|us)\/v[123]\/|(?:www\.)?google\.(?:com?\.)?[a-z]{2,3}\/url\?)[^\s<>"]*[^\s<>".,:?)\]]/gi;
/** A reply from another company may be wrapped again. */
const LAYERS = 5;
const RUN_LENGTHS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_';

/** The text with each wrapped address in it replaced by its target. */
export function unwrapped(text: string): string {
  let plain = text;
  for (let layer = 0, before = ''; layer < LAYERS && plain !== before; layer++) {
    before = plain;
    plain = plain.replace(WRAPPER, (wrapper) => {
      const target = targetIn(wrapper)?.replaceAll(' ', '%20');
      return target && /^(https?:\/\/|mailto:)[^\s\p{C}]+$/iu.test(target) ? target : wrapper;
    });
  }
  return plain;
}

function targetIn(wrapper: string): string | undefined {
  const [, path, replaced] = /^[^_]+\/v3\/__(.+?)__;([\w-]*)/.exec(wrapper) ?? [];
  if (path) return restored(path, replaced);
  if (!URL.canParse(wrapper)) return undefined;
  const { searchParams, pathname } = new URL(wrapper);
  const own = searchParams.get('url') ?? searchParams.get('q') ?? searchParams.get('u') ?? undefined;
  if (!pathname.startsWith('/v2/')) return own;
  return new URLSearchParams(`u=${own?.replaceAll('-', '%').replaceAll('_', '/')}`).get('u') ?? undefined;
}

/** Proofpoint's third form has a star for each character that it has set aside, and `**A` and so on for runs of them. */
function restored(path: string, base64 = ''): string | undefined {
  const characters = [...Buffer.from(base64, 'base64url').toString()];
  let isWhole = true;
  const target = path.replace(/\*(?:\*([\w-]))?/g, (_, run?: string) => {
    let taken = '';
    // A run's length counts bytes.
    for (const length = run ? RUN_LENGTHS.indexOf(run) + 2 : 1; isWhole && Buffer.byteLength(taken) < length; ) {
      isWhole = characters.length > 0;
      taken += characters.shift() ?? '';
    }
    return taken;
  });
  return isWhole ? target.replace(/^(https?:)\/(?!\/)/, '$1//') : undefined;
}
