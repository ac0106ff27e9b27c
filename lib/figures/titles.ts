import type { ControlDescription } from '../scoring/requirements.js';
import type { Titles } from './page-data.js';

export function titlesIn(controls: readonly ControlDescription[]): Titles {
  return controls.map(({ control_id, title, title_ja }) => [control_id, title, title_ja]);
}

/** For each control and language, the first title that any source has. */
export class TitleFinder {
  private readonly known = new Map<string, Titles[number]>();

  constructor(...sources: readonly Titles[]) {
    for (const titles of sources) this.add(titles);
  }

  get titles(): Titles {
    return [...this.known.values()];
  }

  add(titles: Titles): void {
    for (const [control, title, japanese] of titles) {
      const [, own = '', ownJapanese = ''] = this.known.get(control) ?? [];
      if (title || japanese) this.known.set(control, [control, own || title, ownJapanese || japanese]);
    }
  }
}
