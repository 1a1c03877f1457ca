using System.Text;
using System.Text.Json;
using NetTopologySuite.Geometries;
using TopologyDsl.Hosting;

namespace TopologyDsl.Cli;

/// <summary>Walks JSON of any size a token or a value at a time, holding only the value in hand.</summary>
internal sealed class JsonCursor(TextReader text)
{
    public const int LongestValue = 512 << 20;

    public static readonly JsonReaderOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        AllowMultipleValues = true,
        MaxDepth = 200,
    };

    private readonly Encoder _encoder = Encoding.UTF8.GetEncoder();
    private readonly char[] _chars = new char[1 << 14];
    private readonly List<double> _ordinates = [];
    private byte[] _bytes = new byte[1 << 17];
    private JsonReaderState _state = new(Lenient);
    private int _start,
        _end;
    private bool _atEnd;

    /// <summary>The next token, and its text if it is a property's name; <see cref="JsonTokenType.None"/> at the end.</summary>
    public (JsonTokenType Type, string? Name) ReadToken()
    {
        for (; ; Fill(1))
        {
            var reader = new Utf8JsonReader(_bytes.AsSpan(_start.._end), _atEnd, _state);
            if (reader.Read())
            {
                (_start, _state) = (_start + (int)reader.BytesConsumed, reader.CurrentState);
                return (reader.TokenType, reader.TokenType == JsonTokenType.PropertyName ? reader.GetString() : null);
            }

            if (_atEnd)
                return (JsonTokenType.None, null);
        }
    }

    /// <summary>The next whole value; null if the array in hand ends instead.</summary>
    public JsonElement? ReadValue()
    {
        while (true)
        {
            try
            {
                if (TryReadValue(out var value))
                    return value;
                FillForValue();
            }
            catch (JsonException fault)
            {
                MendOrThrow(fault);
            }
        }
    }

    /// <summary>As <see cref="ReadValue"/>, with a plain geometry read by a short cut and a 0 left in its place.</summary>
    public JsonElement? ReadFeature(out Geometry? geometry)
    {
        geometry = null;
        while (true)
        {
            try
            {
                if (geometry is null)
                {
                    geometry = PlainGeoJson.TryCutOut(_bytes.AsSpan(_start.._end), _state, _ordinates, out int freed);
                    _start += freed;
                }
                if (TryReadValue(out var feature))
                    return feature;
                FillForValue();
            }
            catch (JsonException fault)
            {
                MendOrThrow(fault);
            }
        }
    }

    /// <summary>The next line, without its end; false when there are no more.</summary>
    public bool TryReadLine(out ReadOnlySpan<byte> line)
    {
        int searched = 0,
            length;
        for (; (length = _bytes.AsSpan((_start + searched).._end).IndexOfAny((byte)'\n', (byte)'\r')) < 0 && !_atEnd; Fill(1))
            searched = _end - _start;

        line = _bytes.AsSpan(_start, length < 0 ? _end - _start : searched + length);
        bool found = _start < _end;
        _start += length < 0 ? line.Length : line.Length + 1;
        _start += length >= 0 && _start < _end && _bytes[_start - 1] == '\r' && _bytes[_start] == '\n' ? 1 : 0;
        return found;
    }

    /// <returns>False if it has not all arrived.</returns>
    private bool TryReadValue(out JsonElement? value)
    {
        var reader = new Utf8JsonReader(_bytes.AsSpan(_start.._end), _atEnd, _state);
        value = null;
        if (reader.Read() && (reader.TokenType == JsonTokenType.EndArray || JsonElement.TryParseValue(ref reader, out value)))
        {
            _start += (int)reader.BytesConsumed;
            _state = reader.CurrentState;
            return true;
        }
        return _atEnd ? throw new JsonException("It ends too soon.") : false;
    }

    private void MendOrThrow(JsonException fault)
    {
        // The word at fault may have arrived only in part.
        Fill("-Infinity".Length);
        if (BareNumbers.Mend(_bytes.AsSpan(_start.._end)) is not { } mended)
            throw fault;

        Collections.Arrays.Reserve(ref _bytes, mended.Length);
        mended.CopyTo(_bytes, 0);
        _end = mended.Length;
    }

    /// <summary>Doubling what is asked for keeps a huge value from being scanned over and over.</summary>
    private void FillForValue() => Fill(_end - _start < 1 << 16 ? 1 : _end - _start);

    private void Fill(int wanted)
    {
        if (_end - _start > LongestValue)
            throw new JsonException($"One feature is larger than the limit of {LongestValue >> 20} MB.");

        Buffer.BlockCopy(_bytes, _start, _bytes, 0, _start == 0 ? 0 : _end - _start);
        (_start, _end) = (0, _end - _start);
        for (int goal = _end + wanted; _end < goal && !_atEnd;)
        {
            if (_bytes.Length - _end < 4 * _chars.Length)
                Array.Resize(ref _bytes, (int)Math.Min(Array.MaxLength, 2L * _bytes.Length));
            var read = _chars.AsSpan(0, text.Read(_chars));

            // GeoJSON text sequences start each record with this separator.
            read.Replace('\u001E', ' ');
            _atEnd = read.IsEmpty;
            _end += _encoder.GetBytes(read, _bytes.AsSpan(_end), flush: _atEnd);
        }
    }
}
