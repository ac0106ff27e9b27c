/** Takes any SAS and any URL's password out of text that is about to be shown. */
export function withoutSecrets(text: string): string {
  return text
    .replace(/[^\s?'"]*\bsig=[^\s'"]*/gi, '<SAS>')
    .replace(/(\w:\/\/[^\s:/@]*):\S*@/g, '$1:<password>@');
}
