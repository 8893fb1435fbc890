import { describe, expect, test } from 'vitest';
import { htmlToText } from '../../src/content/html/render.ts';

const text = (html, links = 'auto') => htmlToText(html, links).text;
const tags = (ascii) => String.fromCodePoint(...[...ascii].map((letter) => 0xe0000 + letter.charCodeAt(0)));

test.each([
  [
    '<title>T</title><style>p{margin:0}</style><h2>News</h2><p>One&nbsp;&amp;\n two<br>three</p><script>x()</script>',
    '## News\n\nOne & two\nthree',
  ],
  ['<ol start="3"><li>a<ul><li>b</li></ul></li><li><p>c</p></li></ol>', '3. a\n  - b\n4. c'],
  ['Yes<blockquote>Really?<blockquote>It rains</blockquote></blockquote>', 'Yes\n\n> Really?\n>\n> > It rains'],
  ['<pre>a  b\n  c</pre>', 'a  b\n  c'],
  [
    '<table><tr><th>Item</th><th>Note</th><th>Sum</th></tr><tr><td>Slate<br>grey</td><td></td><td>9</td></tr></table>',
    'Item | Note | Sum\nSlate grey | | 9',
  ],
  [
    '<table><tr><td><table><tr><td><h1>Left</h1><p>Text</p></td></tr></table></td><td>&nbsp;</td><td>Right</td></tr></table>',
    '# Left\n\nText\n\nRight',
  ],
  ['<table><tr><td>Total</td><td>&nbsp;</td><td>9 €</td></tr></table>', 'Total | 9 €'],
  [
    '<a href="https://a.example/go?x=1"><img src="b.png" alt="Confirm"></a><img src="t.gif" width="1" height="1" alt="open">',
    '[Confirm](https://a.example/go?x=1)',
  ],
  ['<a href="https://a.example/go"><img src="b.png"></a>', '[picture](https://a.example/go)'],
  [
    '<h1><a href="https://a.example/">Top</a></h1><a href="https://a.example/x">https://a.example/x</a> <a href="mailto:a@b.example">a@b.example</a>',
    '# [Top](https://a.example/)\n\nhttps://a.example/x a@b.example',
  ],
  [
    '<a href="https://thief.example/">https://bank.example/</a> <a href="javascript:x()">Go</a>',
    '[https://bank.example/](https://thief.example/) Go',
  ],
  ['Now <s>20</s> 15', 'Now ~~20~~ 15'],
  ['Hi&zwnj;&nbsp;&zwnj;&nbsp;&#847;&shy;&#8203; there', 'Hi there'],
  ['<!--[if mso]><p>Outlook</p><![endif]--><!--[if !mso]><!--><p>Others</p><!--<![endif]-->', 'Others'],
  [`${'<div>'.repeat(20_000)}Deep`, 'Deep'],
])('draws %#', (html, expected) => {
  expect(text(html)).toBe(expected);
});

describe('links', () => {
  const mailWith = (count) =>
    Array.from(
      { length: count },
      (_, n) => `<p><a href="https://www.click.example/${n}/${'x'.repeat(200)}">Story ${n}</a></p>`,
    ).join('');

  test('are whole in ordinary mail, however long', () => {
    expect(htmlToText(mailWith(12), 'auto')).toMatchObject({
      linksShortened: false,
      text: expect.stringContaining(`/11/${'x'.repeat(200)})`),
    });
  });

  test('show label and host in link-heavy mail, unless all are asked for', () => {
    expect(htmlToText(mailWith(40), 'auto')).toMatchObject({
      linksShortened: true,
      text: expect.stringContaining('[Story 38](click.example)\n[Story 39](click.example)'),
    });
    expect(text(mailWith(40), 'all')).toContain('(https://www.click.example/39/x');
  });
});

test.each([
  '<div style="display:none">SECRET</div>',
  '<div style="DISPLAY : /* x */ n\\6f ne !important; display:block"><p style="display:block">SECRET</p></div>',
  '<div hidden>SECRET</div>',
  '<span style="visibility:hidden">SECRET</span>',
  '<span style="opacity:0.0">SECRET</span>',
  '<span style="font-size:0"><b style="font-size:2em">SECRET</b></span>',
  '<span style="font:1px/1 Arial">SECRET</span>',
  '<div style="max-height:0;overflow:hidden">SECRET</div>',
  '<div style="width:0;height:0;overflow:hidden">SECRET</div>',
  '<div style="position:absolute;left:-9999px">SECRET</div>',
  '<div style="text-indent:-100em">SECRET</div>',
  '<div style="clip:rect(0,0,0,0)">SECRET</div>',
  '<div style="transform:scale(0)">SECRET</div>',
  '<span style="color:transparent">SECRET</span>',
  '<font color="white">SECRET</font>',
  '<table bgcolor="#123456"><tr><td><span style="color:rgb(18,52,87)">SECRET</span></td></tr></table>',
  '<p class="a Pre">SECRET</p><style>.x, .pre { display: none }</style>',
  '<style>#p{display:none} p{display:block}</style><p id="p">SECRET</p>',
  '<style>.box span{font-size:0}</style><div class="box"><b><span>SECRET</span></b></div>',
  '<style>.a{display:none}@media print{.a{display:block}}@media (max-width:1px){.a{display:block}}</style><p class="a">SECRET</p>',
  '<template>SECRET</template>',
  tags('SECRET'),
  '\u202e\u202d\u2066\u2067\u2069\u202c',
])('leaves out and counts %s', (html) => {
  expect(htmlToText(`<p>Seen</p>${html}`, 'auto')).toMatchObject({ text: 'Seen', hidden: 6 });
});

test.each([
  '<div style="font-size:0"><div style="display:inline-block;font-size:14px">Seen</div></div>',
  '<style>.col{font-size:1rem}</style><div style="font-size:0px"><div class="col">Seen</div></div>',
  '<style>td > .col{font-size:14px}</style><td style="font-size:0"><div class="col">Seen</div></td>',
  '<div style="font-size:0"><table><tr><td>Seen</td></tr></table></div>',
  '<style>@media (max-width:600px){.wide{display:none!important}}</style><p class="wide">Seen</p>',
  '<style>@media screen and (max-width:600px){div[class="narrow"]{display:block!important;max-height:none!important}}</style><div class="narrow" style="display:none;max-height:0;overflow:hidden">Seen</div>',
  '<style>.a{display:none}</style><p class="a" style="display:block">Seen</p>',
  '<style>.other .a, .a.b, .a:hover, .a::before{display:none}</style><p class="a">Seen</p>',
  '<div style="visibility:hidden"><p style="visibility:visible">Seen</p></div>',
  '<div style="height:0">Seen</div>',
  '<div style="mso-hide:all" aria-hidden="true">Seen</div>',
  '<td bgcolor="#000"><span style="color:#fff">Seen</span></td>',
  '<div style="background:#fff url(dark.png)"><p style="color:#fff">Seen</p></div>',
  '<style>.hero{background:linear-gradient(red,blue)}</style><div class="hero" style="color:white">Seen</div>',
  '<body bgcolor="black" text="white">Seen</body>',
  '<p style="color:#ccc">Seen</p>',
])('keeps %s', (html) => {
  expect(htmlToText(html, 'auto')).toMatchObject({ text: 'Seen', hidden: 0 });
});

test.each(['👨‍👩‍👧 ❤️ 🏳️‍🌈 1️⃣', 'می‌خواهم', 'क्‍ष', `🏴${tags('gbsct\x7f')}`, 'שלום\u200f!'])(
  'keeps the joiners and marks in %s',
  (content) => {
    expect(htmlToText(content, 'auto')).toMatchObject({ text: content, hidden: 0 });
  },
);
