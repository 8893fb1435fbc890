// Every limit, with its reason. docs/configuration.md states the ones that users can meet.

// Results

/** Under the cut of every known client, even for text that costs a token a byte. */
export const RESULT_BYTES = 24_000;
/** Still holds a message's headers and some of its text. */
export const LEAST_RESULT_BYTES = 4_000;
/** Far above the longest arguments, and below the 10 MiB at which the SDK hangs up. */
export const REQUEST_BYTES = 8_000_000;
/** Claude Desktop drops larger results. As base64 this is 1 MB. */
export const PICTURE_BYTES = 750_000;
/** A subject or sender beyond this is padding, and would crowd other rows out of a page. */
export const SUMMARY_FIELD_CHARS = 1_000;
/** Longer than any real search or name, and short enough for every server's command line. */
export const ARGUMENT_CHARS = 1_000;

// Sessions

/** Providers allow few connections, and the person's own mail apps need some. */
export const SESSIONS_PER_ACCOUNT = 3;
/** No new call starts on a session this old, so that it is gone before the hard limit. */
export const SESSION_RETIRE_MS = 8 * 60_000;
export const SESSION_MAX_AGE_MS = 10 * 60_000;
/** A reused session that stays silent this long was probably dropped; any other is busy with one slow mailbox. */
export const SILENCE_MS = 5_000;
/** What may be unanswered on one session. A request is a command, and the EXAMINE before it if it needs one. */
export const WINDOW_REQUESTS = 100;
export const WINDOW_BYTES = 256_000;
/** A request is sent again after a lost session, since it only reads: on a new session, and then on its own. */
export const TRIES_PER_REQUEST = 3;
/** Lost sessions, back-offs and logins that reach no mailbox, with no answer between them, before a call gives up. */
export const SETBACKS_IN_A_ROW = 4;
/** How long a server's fault is remembered. It may have been a passing one, and finding out again costs little. */
export const QUIRK_MEMORY_MS = 30 * 60_000;
/** Commands spent on the rows that one FETCH left out. Enough to single out several bad messages among 500. */
export const REFETCHES = 40;
/** Servers take a tenth of a second and more to open a mailbox of this many messages, so a session keeps it open. */
export const LARGE_MAILBOX = 20_000;
/** LOGOUT is a courtesy; nothing waits long for it. */
export const LOGOUT_MS = 1_000;
/** Providers lock an account after repeated wrong passwords. The wait doubles with each refusal. */
export const REFUSED_LOGIN_PAUSE_MS = 5 * 60_000;
/** Downloads come in pieces of this size, so that other commands get their turn. */
export const DOWNLOAD_CHUNK_BYTES = 4_000_000;
/** Holds the largest attachment as it is sent, for a server that sends no pieces. */
export const LITERAL_BYTES = 80_000_000;
/** Holds a SEARCH answer with four million hits. */
export const RESPONSE_LINE_BYTES = 32_000_000;
/** Stops a server that never ends its answer. */
export const COMMAND_BYTES = 100_000_000;
/** Keeps a command line under the 8 kB that RFC 7162 asks servers to accept. */
export const UIDS_PER_COMMAND = 500;

// Reading

/** Fetched along with the structure, so that most mail is read in one round trip. */
export const MESSAGE_START_BYTES = 96_000;
/** Text past this is offered as an attachment instead. */
export const BODY_BYTES = 5_000_000;
/** Above what providers let people send. */
export const ATTACHMENT_BYTES = 52_428_800;
/** A message whose structure the server cannot give is downloaded whole, up to this size. */
export const RAW_MESSAGE_BYTES = 25_000_000;
/** An invitation is a few kB. A larger calendar file is only an attachment. */
export const INVITATION_BYTES = 200_000;
/** Enough for each leg of a journey. Further ones are only attachments. */
export const INVITATIONS_SHOWN = 6;
/** A picture within the text that is this large is a photo that was sent, not a logo, and counts as attached. */
export const PHOTO_BYTES = 300_000;
/** So is one of this size, unless its name or the way it is drawn says otherwise. */
export const SCREENSHOT_BYTES = 25_000;
/** How far into the HTML the size at which a picture is drawn is looked for. */
export const PICTURE_SEARCH_BYTES = 64_000;
/** The text of a message that is fetched with a file, to tell the file's charset by. */
export const HINT_BYTES = 8_000;
/** Dovecot stops at the same depth. What lies deeper is offered as an attachment. */
export const MIME_DEPTH = 100;
export const MIME_PARTS = 2_000;
/** Browsers flatten at about this depth too. */
export const HTML_DEPTH = 400;
/** Rule-to-element comparisons for one message; far above any real newsletter. */
export const CSS_MATCHES = 2_000_000;
/** With `links: auto`, the most links that a mail is taken to exist for. */
export const MAIN_LINKS = 3;
/** What addresses may cost, beside a share of the text: all, the main ones, others in a design, and too few to save. */
export const LINK_TOKENS = { all: 450, main: 400, designed: 30, spare: 60 };
/** A longer address was not typed. */
export const SHORT_LINK_CHARS = 100;
/** The links of one message that are compared with their labels. */
export const LINKS_CHECKED = 5_000;
/** HTML often starts with long styles, so a preview looks further in steps until it finds words. */
export const PREVIEW_HTML_BYTES = 24_000;
export const PREVIEW_MAX_BYTES = 256_000;
/** Bytes worth fetching in vain to save a round trip. */
export const SPARE_BYTES = 64_000;
/** What is kept in memory so that later pages need no new download. */
export const PAGE_CACHE_BYTES = 110_000_000;
export const PAGE_CACHE_MS = 5 * 60_000;

// Fairness

/** Small pieces of work run in a row for this long before other calls get a turn. */
export const SLICE_MS = 10;
/** HTML takes up to 1 ms a kB. A job heavier than this goes to another thread, so that no stall nears 100 ms. */
export const HEAVY_HTML_BYTES = 40_000;
/** Two, so that one very slow message does not hold up every other heavy one. */
export const THREADS_AT_ONCE = 2;
/** A second thread takes 25 MB, which is worth it only beside a job that has run this long. */
export const SLOW_JOB_MS = 500;
export const THREAD_MEMORY_MB = 1_024;
/** A thread takes memory, and 100 ms to start again. */
export const THREAD_IDLE_MS = 30_000;

// Documents

export const EXTRACT_MS = 30_000;
export const EXTRACT_MEMORY_MB = 1_024;
export const EXTRACTIONS_AT_ONCE = 2;
/** What one attachment may unpack to in a call. More is a bomb, or more than the memory limit could parse. */
export const UNPACKED_BYTES = 150_000_000;
export const ARCHIVE_ENTRIES = 20_000;
/** A signed archive of messages with zipped documents is four deep. An archive can be made to hold itself. */
export const CONTAINER_DEPTH = 5;
/** Beyond any camera's panorama. */
export const PICTURE_SIDE = 25_000;
/** What decoding can hold in memory. A JPEG is decoded at a fraction of its size, so it may have more. */
export const PICTURE_PIXELS = 64_000_000;
export const JPEG_PIXELS = 260_000_000;
/** Models scale down what is larger, and some refuse it. Eight-point print on a page is still legible. */
export const SHOWN_SIDE = 2_000;
/** A long receipt or screenshot keeps this width, as long as its length stays within what models take. */
export const SHOWN_SHORT_SIDE = 1_000;
export const SHOWN_LONGEST_SIDE = 7_900;
/** Over 2,000 pages of results: more than the largest text file that is accepted. */
export const EXTRACTED_CHARS = 60_000_000;
/** What `find` gives at once, and the length of each. */
export const PASSAGES = 20;
export const PASSAGE_CHARS = 400;

// Searching

/** The shares of the deadline at which finding, and then reading what was found, stop and give what they have. */
export const FINDING_SHARE = 0.7;
export const READING_SHARE = 0.92;
/** How far back a later page looks, in each mailbox, for copies that were already shown. */
export const COPY_LOOK_BACK = 1_000;
/** Up to this many hits are all looked at, which makes `total` exact. */
export const EXACT_TOTAL_HITS = 300;
/** Candidates that one call checks here, for what the server cannot search. */
export const SCAN_MESSAGES = 5_000;
/** The same for a check that needs each body. */
export const SCAN_BODIES = 300;
/** Attachments that one search opens. Each takes a process, and about half a second. */
export const SCAN_FILES = 30;
/** The newest matches that `group_by` counts. Their headers are all in memory at once. */
export const GROUPED_MESSAGES = 10_000;
/** Far above a real query, and within what servers take. */
export const QUERY_TERMS = 40;
export const QUERY_DEPTH = 10;
/** The largest message, and the most of a page's, that is read whole for a preview around its match. */
export const EXCERPT_BYTES = { message: 1_000_000, page: 4_000_000 };
export const MESSAGES_AT_ONCE = 20;
/** The newest headers that are added to the hits of a server that finds only some matches. Each search pays for them. */
export const PARTIAL_SCAN_MESSAGES = 1_000;
/** The newest headers read for a conversation or a Message-ID, where the server cannot search for those. */
export const LINK_SCAN_MESSAGES = 5_000;
/** Arrival times fetched, beyond those wanted, to put one mailbox's hits in order where the server cannot sort. */
export const SORT_HERE_HITS = 5_000;
/** Far above any real conversation, and an end to mailing-list loops. */
export const THREAD_MESSAGES = 2_000;
/** Of each message of a conversation, this much is compared with the earlier ones. The rest stays as it is. */
export const COMPARED_CHARS = 500_000;
/** Beside its parent, a message is compared with at least this many of those before it. */
export const COMPARED_MESSAGES = 25;
/** The newest messages with a conversation's subject that are read in each mailbox, for links that no search finds. */
export const SAME_SUBJECT_MESSAGES = 100;
/** Message-IDs in one SEARCH; servers limit how deep ORs may nest. */
export const IDS_PER_SEARCH = 25;
/** The newest headers read for a contact search: in the inbox, in sent mail, and among all other mailboxes. */
export const CONTACT_SCAN_MESSAGES = 1_500;
/** Role and mailbox names are resolved from a listing this fresh; a miss lists again at once. */
export const MAILBOX_LIST_MS = 60_000;

// Accounts

/** Long enough to type a password into an unlock prompt. */
export const KEYRING_MS = 20_000;
/** With accounts already in hand, a slow or locked keyring is not worth a long wait, nor a prompt on every call. */
export const KEYRING_RECHECK_MS = 2_000;
export const KEYRING_BACKOFF_MS = 60_000;
/** Windows caps a stored value at 1,280 characters. */
export const KEYRING_VALUE_CHARS = 1_200;
/** Discovery is a convenience, and must not be slower than typing the host. */
export const DISCOVERY_MS = 4_000;
/** One request to a sign-in service. */
export const OAUTH_REQUEST_MS = 15_000;
/** Far above any real password, so that a wrong file piped in is refused at once. */
export const PASSWORD_BYTES = 4_096;

// Drafts

/** A person reads all of it before it is sent. */
export const DRAFT_BODY_CHARS = 100_000;
/** Of the message that a reply quotes. */
export const DRAFT_QUOTE_CHARS = 50_000;
/** As a file, which holds about 25 MB of attachments: the most that providers take. */
export const DRAFT_BYTES = 35_000_000;
/** The least that every SMTP server must take (RFC 5321). */
export const DRAFT_RECIPIENTS = 100;
/** More than a person goes through, and an end to a model that loops. */
export const DRAFTS_WAITING = 50;
