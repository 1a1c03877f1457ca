namespace TopologyDsl.Cli;

/// <summary>A stream whose first bytes can be looked at before they are read, and whose wait for a pipe can be interrupted.</summary>
internal sealed class PeekedStream : Stream
{
    private readonly Stream _inner;
    private readonly CancellationToken _interruption;
    private readonly long _length;
    private Memory<byte> _unread;
    private long _position;

    public PeekedStream(Stream inner, CancellationToken interruption)
    {
        (_inner, _interruption, _length) = (inner, interruption, inner.CanSeek ? inner.Length : 0);
        byte[] start = new byte[1024];
        int length = 0;
        while (length < 5 && ReadInner(start, length, start.Length - length) is var count and > 0)
            length += count;
        Start = _unread = start.AsMemory(0, length);
    }

    public ReadOnlyMemory<byte> Start { get; }

    /// <summary>The share read so far; null for a pipe.</summary>
    public double? Progress => _length > 0 ? (double)_position / _length : null;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => _position;
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count)
    {
        int read = _unread.IsEmpty ? ReadInner(buffer, offset, count) : Math.Min(count, _unread.Length);
        if (!_unread.IsEmpty)
        {
            _unread[..read].CopyTo(buffer.AsMemory(offset));
            _unread = _unread[read..];
        }

        _position += read;
        return read;
    }

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _inner.Dispose();
        base.Dispose(disposing);
    }

    private int ReadInner(byte[] buffer, int offset, int count) =>
        _inner.CanSeek || !_interruption.CanBeCanceled
            ? _inner.Read(buffer, offset, count)
            : Task.Run(() => _inner.Read(buffer, offset, count)).WaitAsync(_interruption).GetAwaiter().GetResult();
}
