namespace TopologyDsl.Hosting;

/// <summary>Hands on what is written to it in pieces, so that a large snapshot is never held whole.</summary>
internal sealed class PieceStream(Action<byte[]> take) : MemoryStream
{
    /// <summary>Just under the size at which an array would go to the large object heap.</summary>
    private const int PieceLength = 80_000;

    public override void Write(ReadOnlySpan<byte> buffer) => Write(buffer.ToArray(), 0, buffer.Length);

    public override void Write(byte[] buffer, int offset, int count)
    {
        while (count > 0)
        {
            int taken = Math.Min(count, PieceLength - (int)Length);
            base.Write(buffer, offset, taken);
            offset += taken;
            count -= taken;
            if (Length == PieceLength)
                HandOn();
        }
    }

    /// <summary>Call it after the last write.</summary>
    public void HandOn()
    {
        if (Length > 0)
            take(ToArray());
        SetLength(0);
    }
}
