using System.Text;
using System.Text.RegularExpressions;

namespace TopologyDsl.Cli;

/// <summary>
/// The one place where bytes become text. A byte-order mark or a declaration wins, then <c>--encoding</c>. Otherwise the
/// file is UTF-8, and any byte that cannot be is taken as Windows-1252, which the caller is told.
/// </summary>
internal sealed partial class TextInput(PeekedStream stream, Encoding encoding, int markLength) : TextReader
{
    private readonly Decoder _decoder = encoding.GetDecoder();
    private readonly byte[] _bytes = new byte[1 << 16];
    private readonly char[] _chars = new char[(1 << 16) + 8];
    private Memory<char> _decoded;
    private int _toSkip = markLength;

    public double? Progress => stream.Progress;

    public static TextInput Open(Stream stream, Encoding? encoding, Action onGuess, CancellationToken interruption = default)
    {
        var peeked = stream as PeekedStream ?? new(stream, interruption);
        var start = peeked.Start.Span;
        foreach (var marked in (Encoding[])[Encoding.UTF32, Encoding.Unicode, Encoding.BigEndianUnicode, Utf8(onGuess)])
        {
            if (start.StartsWith(marked.Preamble))
                return new(peeked, marked, marked.Preamble.Length);
        }

        return new(
            peeked,
            start switch
            {
                [not 0, 0, not 0, 0, ..] => Encoding.Unicode,
                [0, not 0, 0, not 0, ..] => Encoding.BigEndianUnicode,
                [(byte)'<', (byte)'?', ..]
                    when XmlDeclaration().Match(Encoding.ASCII.GetString(start)) is { Success: true } declared
                        && EncodingNamed(declared.Groups[1].Value) is { IsSingleByte: true } named => named,
                _ => encoding ?? Utf8(onGuess),
            },
            0
        );
    }

    public static Encoding Utf8(Action onGuess) =>
        Encoding.GetEncoding("utf-8", EncoderFallback.ReplacementFallback, new Windows1252Fallback(onGuess));

    /// <summary>Takes the spellings of .cpg files too, such as <c>1252</c> and <c>ANSI 1251</c>.</summary>
    public static Encoding? EncodingNamed(string name)
    {
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        name = name.Trim().ToUpperInvariant().Replace("UTF8", "UTF-8");
        try
        {
            return IsoPart().Match(name) is { Success: true } iso ? Encoding.GetEncoding($"iso-8859-{iso.Groups[1]}")
                : CodePage().Match(name) is { Success: true } page ? Encoding.GetEncoding(int.Parse(page.Groups[1].Value, null))
                : Encoding.GetEncoding(name);
        }
        catch (Exception unknown) when (unknown is ArgumentException or NotSupportedException)
        {
            return null;
        }
    }

    /// <summary>Returns what has arrived rather than waiting to fill the buffer, so that a pipe is answered at once.</summary>
    public override int Read(Span<char> buffer)
    {
        int count = Fill() ? Math.Min(buffer.Length, _decoded.Length) : 0;
        _decoded.Span[..count].CopyTo(buffer);
        _decoded = _decoded[count..];
        return count;
    }

    public override int Read(char[] buffer, int index, int count) => Read(buffer.AsSpan(index, count));

    public override int Peek() => Fill() ? _decoded.Span[0] : -1;

    public override int Read()
    {
        char next = default;
        return Read(new Span<char>(ref next)) == 0 ? -1 : next;
    }

    protected override void Dispose(bool disposing)
    {
        stream.Dispose();
        base.Dispose(disposing);
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)""")]
    private static partial Regex XmlDeclaration();

    [GeneratedRegex(@"^(?:ISO)?[ _-]?8859[ _-]?(\d{1,2})$")]
    private static partial Regex IsoPart();

    [GeneratedRegex(@"^(?:ANSI|OEM|CP)?[ -]?([0-9]{3,5})$")]
    private static partial Regex CodePage();

    private bool Fill()
    {
        for (int read = -1; _decoded.IsEmpty && read != 0; _toSkip = 0)
        {
            read = stream.Read(_bytes, 0, _bytes.Length);
            _decoded = _chars.AsMemory(0, _decoder.GetChars(_bytes.AsSpan(_toSkip, read - _toSkip), _chars, flush: read == 0));
        }

        return !_decoded.IsEmpty;
    }

    private sealed class Windows1252Fallback(Action onUse) : DecoderFallback
    {
        public override int MaxCharCount => 1;

        public override DecoderFallbackBuffer CreateFallbackBuffer() => new Chars(onUse);

        private sealed class Chars(Action onUse) : DecoderFallbackBuffer
        {
            private string _text = "";
            private int _next;

            public override int Remaining => _text.Length - _next;

            public override bool Fallback(byte[] bytesUnknown, int index)
            {
                onUse();
                (_text, _next) = (CodePagesEncodingProvider.Instance.GetEncoding(1252)!.GetString(bytesUnknown), 0);
                return true;
            }

            public override char GetNextChar() => _next < _text.Length ? _text[_next++] : '\0';

            public override bool MovePrevious() => _next > 0 && --_next >= 0;
        }
    }
}
