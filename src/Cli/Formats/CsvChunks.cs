namespace TopologyDsl.Cli;

/// <summary>
/// Cuts a table's text into runs of whole rows, handing over what has arrived without waiting for more. It also hides quotes that
/// do not open a cell, as in <c>5" pipe</c>, which Sep would take as joining this row to the next.
/// </summary>
internal sealed class CsvChunks(TextReader text)
{
    public const char HiddenQuote = '\uFFFF';
    public const int LongestRow = 64 << 20;

    private char[] _buffer = new char[1 << 15];
    private int _length,
        _scanned,
        _rowsEnd;
    private bool _inQuotes,
        _atEnd;

    /// <summary>The text ended inside quotes, or a row passed the limit.</summary>
    public bool IsCutShort { get; private set; }

    /// <summary>Whole rows; null at the end.</summary>
    public string? Next()
    {
        while (_rowsEnd == 0 && !_atEnd)
        {
            if (_length == _buffer.Length)
                Array.Resize(ref _buffer, _length * 2);
            int read = _length < LongestRow ? text.Read(_buffer.AsSpan(_length)) : 0;
            (_length, _atEnd) = (_length + read, read == 0);
            Scan();
            IsCutShort = _atEnd && (_inQuotes || _length >= LongestRow);
            _rowsEnd = _atEnd && !IsCutShort ? _length : _rowsEnd;
        }

        if (_rowsEnd == 0)
            return null;
        string rows = new(_buffer, 0, _rowsEnd);
        _buffer.AsSpan(_rowsEnd.._length).CopyTo(_buffer);
        (_length, _scanned, _rowsEnd) = (_length - _rowsEnd, _scanned - _rowsEnd, 0);
        return rows;
    }

    private void Scan()
    {
        // A final carriage return or quote may be the first of a pair, so it waits for the next read.
        int end = !_atEnd && _length > _scanned && _buffer[_length - 1] is '\r' or '"' ? _length - 1 : _length;
        while (_scanned < end)
        {
            var rest = _buffer.AsSpan(_scanned..end);
            int quote = rest.IndexOf('"');
            if (!_inQuotes && rest[..(quote < 0 ? rest.Length : quote)].LastIndexOfAny('\n', '\r') is var lineEnd and >= 0)
                _rowsEnd = _scanned + lineEnd + 1;
            _scanned += quote < 0 ? rest.Length : quote + 1;
            if (quote < 0)
                break;

            if (_inQuotes && _scanned < _length && _buffer[_scanned] == '"')
                _scanned++;
            else if (_inQuotes || _buffer.AsSpan(0, _scanned - 1).TrimEnd(' ') is [] or [.., ',' or ';' or '\t' or '|' or '\n' or '\r'])
                _inQuotes = !_inQuotes;
            else
                _buffer[_scanned - 1] = HiddenQuote;
        }
    }
}
