using System.Net;
using System.Text;

namespace Uwb.Sdr.Lab.Plots;

/// <summary>A self-contained page. Everything put into it is escaped, and its policy allows no script and no request.</summary>
internal sealed class HtmlPage(string title)
{
    private const string Font = "15px/1.45 system-ui, sans-serif";

    private readonly StringBuilder _body = new();

    /// <summary>Whether a file is a page saved with this title.</summary>
    public static bool HasTitle(string path, string title)
    {
        using var reader = new StreamReader(path);
        Span<char> start = stackalloc char[1024];
        return start[..reader.ReadBlock(start)].IndexOf($"<title>{Escape(title)}</title>") >= 0;
    }

    public void Heading(string text) => _body.Append("<h2>").Append(Escape(text)).AppendLine("</h2>");

    public void Paragraph(string text) => _body.Append("<p>").Append(Escape(text)).AppendLine("</p>");

    public void Image(byte[] png, string description) =>
        _body.Append("<img alt=\"").Append(Escape(description))
            .Append("\" src=\"data:image/png;base64,").Append(Convert.ToBase64String(png)).Append("\">");

    /// <summary>A table with its headings down the side.</summary>
    public void Table(IEnumerable<(string Label, string Text)> rows)
    {
        _body.AppendLine("<table>");
        foreach ((string label, string text) in rows)
            _body.Append("<tr><th>").Append(Escape(label)).Append("</th><td>").Append(Escape(text)).AppendLine("</td></tr>");
        _body.AppendLine("</table>");
    }

    /// <summary>A table with its headings across the top. A row's style is its class: good, bad or neither.</summary>
    public void Table(IEnumerable<string> headings, IEnumerable<(string Style, string[] Cells)> rows)
    {
        _body.Append("<table>\n<tr>").AppendJoin("", headings.Select(heading => $"<th>{Escape(heading)}</th>")).AppendLine("</tr>");
        foreach ((string style, string[] cells) in rows)
        {
            _body.Append("<tr class=\"").Append(Escape(style)).Append("\">");
            _body.AppendJoin("", cells.Select(cell => $"<td>{Escape(cell)}</td>")).AppendLine("</tr>");
        }

        _body.AppendLine("</table>");
    }

    public void Save(string path) => File.WriteAllText(path, $$"""
        <!DOCTYPE html>
        <html lang="en">
        <head>
        <meta charset="utf-8">
        <meta name="viewport" content="width=device-width, initial-scale=1">
        <meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
        <title>{{Escape(title)}}</title>
        <style>
        body { font: {{Font}}; max-width: 1010px; margin: 2em auto; padding: 0 1em; color: #1b1f23; background: #fff; }
        h1 { font-size: 1.5em; overflow-wrap: anywhere; }
        h2 { font-size: 1.15em; margin-top: 1.8em; }
        table { border-collapse: collapse; width: 100%; }
        th, td { text-align: left; vertical-align: top; padding: .3em .8em .3em 0; border-bottom: 1px solid #e1e4e8; }
        td { white-space: pre-wrap; overflow-wrap: break-word; }
        .good td:last-child { color: #00704f; } .bad td:last-child { color: #b03a00; font-weight: 600; }
        img { max-width: 100%; }
        </style>
        </head>
        <body>
        <h1>{{Escape(title)}}</h1>
        {{_body}}
        </body>
        </html>

        """);

    private static string Escape(string text) => WebUtility.HtmlEncode(text);
}
