import type { Language } from '../companies/languages.js';

const ENGLISH = {
  signIn: 'Sign in',
  signOut: 'Sign out',
  signOutAtProvider: 'Sign out of your sign-in service too',
  signedInAs: 'Signed in as',
  home: 'Your companies',
  tryAgain: 'Try again',
  notices: {
    signIn: { title: 'Sign in', text: 'Sign in to see this page.' },
    signedOut: { title: 'You have signed out', text: 'Sign in again to see your pages.' },
    signInFailed: {
      title: 'You are not signed in',
      text: 'The sign-in was refused or cancelled, took too long, or began in another browser or in too many tabs. It needs cookies.',
    },
    providerDown: {
      title: 'Signing in is not possible at the moment',
      text: 'The sign-in service is not working. Try again in a few minutes.',
    },
    companies: { title: 'Your companies', text: 'Choose a company.' },
    noAccess: {
      title: 'No page is shared with you',
      text: 'Ask whoever sent you here to add the account below, or sign out and use another.',
    },
    unverified: {
      title: 'No page is shared with you',
      text: 'Your sign-in service has not verified an address for the account below. Verify it there and sign in again, or ask whoever sent you here.',
    },
    notFound: {
      title: 'There is no such page',
      text: 'It does not exist, has not been built yet, or is not shared with you.',
    },
    notBuilt: {
      title: 'Your page is not ready yet',
      text: 'It is built once the first findings have been scored.',
    },
    unavailable: {
      title: 'The pages are not available at the moment',
      text: 'Try again in a few minutes. If it lasts, tell whoever sent you here.',
    },
  },
};

export type PortalWords = typeof ENGLISH;

const JAPANESE: PortalWords = {
  signIn: 'サインイン',
  signOut: 'サインアウト',
  signOutAtProvider: '認証サービスからもサインアウト',
  signedInAs: 'サインイン中:',
  home: '会社の一覧',
  tryAgain: 'もう一度試す',
  notices: {
    signIn: { title: 'サインイン', text: 'このページを見るにはサインインしてください。' },
    signedOut: { title: 'サインアウトしました', text: 'ページを見るには、もう一度サインインしてください。' },
    signInFailed: {
      title: 'サインインできませんでした',
      text: '拒否または中止されたか、時間切れになったか、別のブラウザーや多数のタブで開始されました。サインインには Cookie が必要です。',
    },
    providerDown: {
      title: '現在サインインできません',
      text: '認証サービスが利用できません。数分後にもう一度お試しください。',
    },
    companies: { title: '会社の一覧', text: '会社を選んでください。' },
    noAccess: {
      title: '閲覧できるページがありません',
      text: '下記のアカウントの追加を案内元に依頼するか、サインアウトして別のアカウントをお使いください。',
    },
    unverified: {
      title: '閲覧できるページがありません',
      text: '下記のアカウントのメールアドレスは、認証サービスで確認されていません。確認してからサインインし直すか、案内元にお問い合わせください。',
    },
    notFound: {
      title: 'ページが見つかりません',
      text: 'このページは存在しないか、まだ作成されていないか、閲覧が許可されていません。',
    },
    notBuilt: { title: 'ページはまだ作成されていません', text: '最初の検出結果が集計されると作成されます。' },
    unavailable: {
      title: '現在ページを表示できません',
      text: '数分後にもう一度お試しください。続く場合は、案内元にお知らせください。',
    },
  },
};

export const PORTAL_WORDS: Readonly<Record<Language, PortalWords>> = { en: ENGLISH, ja: JAPANESE };
