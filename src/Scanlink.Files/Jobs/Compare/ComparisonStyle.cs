namespace Scanlink.Files;

/// <summary>
/// The look of <see cref="ComparisonPage"/>, in light and dark. <c>s0</c> and so on are the colours of
/// <see cref="Contender.All"/>.
/// </summary>
internal static class ComparisonStyle
{
    public const string Sheet = """
        :root {
          color-scheme: light dark;
          --page: #f4f5f7; --card: #fff; --ink: #1b2027; --faint: #5d6773; --rule: #dfe3e8; --best: #e3f4e8;
          --s0: #c2410c; --s1: #1d5fd1; --s2: #0e93b0; --s3: #2b8a3e;
          --s4: #8a8a00; --s5: #8e44c9; --s6: #d12f7a; --s7: #667080;
        }
        @media (prefers-color-scheme: dark) {
          :root {
            --page: #101317; --card: #191e24; --ink: #e4e8ed; --faint: #98a3b0; --rule: #2c343d; --best: #1c3727;
            --s0: #ff9152; --s1: #6ba3ff; --s2: #4fd6e8; --s3: #5fcf7a;
            --s4: #d9d04f; --s5: #c493f5; --s6: #ff7fb4; --s7: #aab4c2;
          }
        }
        .s0 { color: var(--s0); } .s1 { color: var(--s1); } .s2 { color: var(--s2); } .s3 { color: var(--s3); }
        .s4 { color: var(--s4); } .s5 { color: var(--s5); } .s6 { color: var(--s6); } .s7 { color: var(--s7); }
        body { max-width: 1140px; margin: 0 auto; padding: 32px 20px; background: var(--page);
          color: var(--ink); font: 15px/1.45 system-ui, sans-serif; font-variant-numeric: tabular-nums; }
        .brand { margin: 0; color: var(--faint); font-size: 12px; letter-spacing: .09em; text-transform: uppercase; }
        h1 { margin: 2px 0 10px; font-size: 28px; overflow-wrap: anywhere; }
        h2 { margin: 32px 0 10px; font-size: 19px; }
        h3 { margin: 0 0 10px; font-size: 16px; }
        dl { display: grid; grid-template-columns: max-content 1fr; gap: 2px 14px; margin: 0 0 20px; }
        dd { margin: 0; }
        dt, small, .note, figcaption span { color: var(--faint); font-weight: 400; }
        small, .note, figcaption { font-size: 13px; }
        h3 small { margin-left: 8px; }
        a { color: inherit; text-decoration: none; }
        .card { margin-bottom: 14px; padding: 14px 18px; border: 1px solid var(--rule);
          border-radius: 10px; background: var(--card); break-inside: avoid; }
        .wide { overflow-x: auto; }
        table { width: 100%; border-collapse: collapse; }
        th, td { padding: 7px 12px; text-align: right; white-space: nowrap; }
        thead th { padding-block: 3px; color: var(--faint); font-size: 13px; font-weight: 500; vertical-align: bottom; }
        thead .group { border-bottom: 1px solid var(--rule); border-left: 16px solid var(--card); text-align: center; }
        thead tr:first-child th:first-child, tbody th { padding-left: 0; text-align: left; }
        tbody tr { border-top: 1px solid var(--rule); }
        tbody th { font-weight: 600; }
        tbody small { display: block; padding-left: 20px; }
        .best { background: var(--best); font-weight: 700; }
        .absent th, .absent td { color: var(--faint); font-weight: 400; text-align: left; white-space: normal; }
        .absent th { padding-left: 20px; }
        .key { width: 12px; height: 12px; margin-right: 8px; }
        .plots { display: grid; grid-template-columns: repeat(auto-fit, minmax(min(400px, 100%), 1fr)); gap: 20px; }
        .plot text { fill: var(--faint); font-size: 12px; }
        .plot .title { fill: var(--ink); font-size: 14px; font-weight: 600; }
        .grid { stroke: var(--rule); }
        .link { stroke: var(--faint); stroke-dasharray: 5 4; }
        polyline { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round; }
        .gap { stroke-dasharray: 2 4; }
        .mark { fill: currentColor; }
        .yardstick { color: var(--ink); }
        polyline.yardstick { stroke-width: 1; stroke-dasharray: 7 3; }
        .mark.yardstick { fill: var(--card); stroke: currentColor; }
        tr.yardstick { color: var(--faint); font-style: italic; }
        .legend { display: flex; flex-wrap: wrap; justify-content: center;
          gap: 4px 20px; margin: 8px 0 0; padding: 0; list-style: none; font-size: 13px; }
        .pictures { display: grid; grid-template-columns: repeat(auto-fit, minmax(200px, 1fr)); gap: 12px; }
        figure { margin: 0; }
        figcaption { display: flex; justify-content: space-between; margin-top: 5px; }
        .screen { display: block; width: 100%; border-radius: 4px; }
        .store { position: absolute; width: 0; height: 0; }
        footer { max-width: 80ch; margin-top: 24px; }
        @media (max-width: 700px) {
          body { padding: 20px 10px; }
          h1 { font-size: 22px; }
          h3 small { display: block; margin-left: 20px; }
          dd, small { overflow-wrap: anywhere; }
          .card { padding: 10px 12px; }
          .plot { overflow: visible; }
          .plot text { font-size: 17px; }
          .plot .title { font-size: 20px; }
          /* Each row of the table becomes a block, and each figure carries its column's name. */
          thead { display: none; }
          table, tbody { display: block; }
          tbody tr { display: grid; grid-template-columns: repeat(4, 1fr); padding: 6px 0; }
          tbody tr:first-child { border-top: 0; }
          tbody th, .absent td { grid-column: 1 / -1; }
          th, td { padding: 3px 4px; text-align: left; white-space: normal; }
          .absent td { padding-left: 20px; }
          td::before { display: block; color: var(--faint); font-size: 11px; font-weight: 400; }
          tr:not(.absent) td:nth-of-type(1)::before { content: "kbit/s"; }
          td:nth-of-type(2)::before { content: "Pictures/s"; }
          td:nth-of-type(3)::before { content: "Clean dB"; }
          td:nth-of-type(4)::before, td:nth-of-type(6)::before { content: "SSIM"; }
          td:nth-of-type(5)::before { content: "Damaged dB"; }
          td:nth-of-type(7)::before { content: "Bits flipped"; }
          td:nth-of-type(5) { grid-area: 3 / 3; }
          td:nth-of-type(6) { grid-area: 3 / 4; }
          td:nth-of-type(7) { grid-area: 3 / 1 / 4 / 3; }
        }
        """;
}
