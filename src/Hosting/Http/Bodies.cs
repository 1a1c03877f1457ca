using System.Buffers;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;

namespace TopologyDsl.Hosting;

/// <summary>Reads the bodies of requests, within the limits on one and on all of them together.</summary>
internal sealed class Bodies(ServerOptions options)
{
    /// <summary>A body up to this length is always let in, so that large ones cannot shut out single fixes.</summary>
    private const int SmallBody = 32 << 10;

    private long _held;

    public async ValueTask<Body> ReadAsync(HttpRequest request)
    {
        var features = request.HttpContext.Features;
        if (features.Get<IHttpRequestBodyDetectionFeature>()?.CanHaveBody == false)
            return default;

        if (request.Headers.ContentEncoding is [{ } encoding, ..] && encoding != "identity")
            throw new RequestRefusedException("The body must not be compressed.", status: 415);
        if (request.ContentLength > options.MaxRequestBytes)
            throw TooLarge();
        if (features.Get<IHttpMaxRequestBodySizeFeature>() is { IsReadOnly: false } limit)
            limit.MaxRequestBodySize = options.MaxRequestBytes + 1L;

        // Room is taken as the bytes come, so that a sender who only promises them holds none.
        var body = new Body(this, Rent((int)Math.Min(request.ContentLength + 1 ?? SmallBody, SmallBody)), Length: 0);
        try
        {
            for (int read; (read = await request.Body.ReadAsync(body.Buffer.AsMemory(body.Length))) > 0;)
            {
                body = body with { Length = body.Length + read };
                if (body.Length > options.MaxRequestBytes)
                    throw TooLarge();
                if (body.Length == body.Buffer.Length)
                    body = Grow(body, request.ContentLength ?? options.MaxRequestBytes);
            }
            return body;
        }
        catch
        {
            body.Dispose();
            throw;
        }
    }

    public void Return(byte[] buffer)
    {
        if (buffer.Length > SmallBody)
            Interlocked.Add(ref _held, -buffer.Length);
        ArrayPool<byte>.Shared.Return(buffer);
    }

    private Body Grow(Body body, long longest)
    {
        byte[] larger = Rent((int)Math.Min(4L * body.Length, longest + 1));
        body.Bytes.CopyTo(larger);
        body.Dispose();
        return body with { Buffer = larger };
    }

    private byte[] Rent(int length)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
        if (buffer.Length <= SmallBody || Interlocked.Add(ref _held, buffer.Length) <= options.MaxQueuedBytes)
            return buffer;

        Return(buffer);
        throw new RequestRefusedException("Too many large requests are under way. Send this one again shortly.", status: 429);
    }

    private RequestRefusedException TooLarge() =>
        new($"The body has more than {options.MaxRequestBytes} bytes. Send it in parts.", status: 413);
}

/// <summary>A body in a borrowed buffer. Dispose of it once its request has been answered.</summary>
internal readonly record struct Body(Bodies? Owner, byte[] Buffer, int Length) : IDisposable
{
    public ReadOnlyMemory<byte> Bytes => Buffer.AsMemory(0, Length);

    public void Dispose() => Owner?.Return(Buffer);
}
