using System.Buffers;
using System.Threading.Channels;
using Microsoft.Extensions.Logging;
using MQTTnet;
using MQTTnet.Formatter;
using MQTTnet.Protocol;

namespace TopologyDsl.Hosting;

/// <summary>
/// Takes OwnTracks and our own records from a broker, and publishes the events to it. The session outlives a restart, and a message is
/// acknowledged only once it is stored, so the broker keeps whatever has not been.
/// </summary>
internal sealed class MqttBridge : IRecipient, IDisposable
{
    private const int MostPerCommit = 256;
    private const string Protocol = "mqtt";
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(1);

    private readonly Uri _url;
    private readonly string _prefix;
    private readonly IBackend _backend;
    private readonly ServerOptions _options;
    private readonly DeviceIntake _devices;
    private readonly ILogger _log;

    /// <summary>Each connection has a client of its own, so that no message is acknowledged on another than it came by.</summary>
    private volatile IMqttClient? _connected;

    public MqttBridge(IBackend backend, ServerOptions options, DeviceIntake devices, ILogger log)
    {
        _url = options.Mqtt is { IsAbsoluteUri: true, Scheme: "mqtt" or "mqtts", Host.Length: > 0 } url
            ? url
            : throw new InvalidOperationException("The broker's URL must be like mqtt://HOST:PORT or mqtts://HOST:PORT.");
        _prefix = Uri.UnescapeDataString(url.AbsolutePath.Trim('/')) is { Length: > 0 } prefix ? prefix : "topo";
        if (_prefix.AsSpan().ContainsAny('+', '#'))
            throw new InvalidOperationException("The prefix of the MQTT topics cannot hold a wildcard.");

        _backend = backend;
        _options = options;
        _devices = devices;
        _log = log;
    }

    public string Name => Protocol;

    public string Label => $"mqtt at {_url.Authority}";

    public bool IsDown { get; private set; }

    private string UpdatesTopic => $"{_prefix}/updates";

    public async Task RunAsync(CancellationToken stopping)
    {
        for (string? lastCause = null; ; await Task.Delay(Pause, stopping))
        {
            try
            {
                if (await _backend.GetPlaceAsync(Name) is not null)
                    await RunConnectionAsync(() => lastCause = null, stopping);
            }
            catch (Exception fault) when (!stopping.IsCancellationRequested)
            {
                IsDown = true;
                if (fault.Message != lastCause)
                    _log.Disconnected(_url.Authority, lastCause = fault.Message);
            }
        }
    }

    public async Task DeliverAsync(long sequence, ReadOnlyMemory<byte> line, CancellationToken cancellation)
    {
        // Waiting here, and not in the courier's longer and longer pauses, has events flow as soon as the broker is back.
        IMqttClient? client;
        while ((client = _connected) is null)
            await Task.Delay(Pause / 10, cancellation);

        string rule = string.Concat(new TopologyEvent(line.Span).Rule.Select(each => each is '+' or '#' or '/' ? '_' : each));
        using var patience = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        patience.CancelAfter(TimeSpan.FromSeconds(15));
        var result = await client.PublishBinaryAsync(
            $"{_prefix}/events/{rule}",
            line.ToArray(),
            MqttQualityOfServiceLevel.AtLeastOnce,
            retain: false,
            patience.Token
        );
        if (!result.IsSuccess)
            throw new UndeliveredException($"the broker answered {result.ReasonCode}");
    }

    public void Dispose() => _connected?.Dispose();

    private MqttClientOptions ClientOptions()
    {
        bool usesTls = _url.Scheme == "mqtts";
        var options = new MqttClientOptionsBuilder()
            .WithTcpServer(
                _url.IdnHost,
                _url.Port > 0 ? _url.Port
                    : usesTls ? 8883
                    : 1883
            )
            .WithTlsOptions(tls => tls.UseTls(usesTls))
            .WithProtocolVersion(MqttProtocolVersion.V311)
            .WithClientId($"topo{_backend.Identity}")
            .WithCleanSession(false)
            .WithTimeout(TimeSpan.FromSeconds(15));
        if (_url.UserInfo.Split(':', count: 2) is [{ Length: > 0 } user, .. var password])
            options.WithCredentials(Uri.UnescapeDataString(user), Uri.UnescapeDataString(string.Concat(password)));
        return options.Build();
    }

    private async Task RunConnectionAsync(Action onConnected, CancellationToken stopping)
    {
        using var ended = CancellationTokenSource.CreateLinkedTokenSource(stopping);
        using var client = new MqttClientFactory().CreateMqttClient();
        var inbox = Channel.CreateBounded<Arrival>(MostPerCommit);
        client.ApplicationMessageReceivedAsync += async received =>
        {
            received.AutoAcknowledge = false;
            await inbox.Writer.WriteAsync(new(received, received.ApplicationMessage.Payload.ToArray()), ended.Token);
        };
        client.DisconnectedAsync += gone =>
        {
            inbox.Writer.TryComplete(new IOException(gone.Exception?.Message ?? "the connection has ended"));
            return Task.CompletedTask;
        };

        try
        {
            var result = await client.ConnectAsync(ClientOptions(), stopping);
            if (result.ResultCode != MqttClientConnectResultCode.Success)
                throw new IOException($"it answered {result.ResultCode}");

            // The broker may send its backlog before it answers the subscription.
            var taking = TakeAsync(inbox.Reader, ended.Token);
            await SubscribeAsync(client, stopping);
            onConnected();
            _log.Connected(_url.Authority);
            _connected = client;
            IsDown = false;
            await taking;
        }
        finally
        {
            _connected = null;
            await ended.CancelAsync();
        }
    }

    private async Task SubscribeAsync(IMqttClient client, CancellationToken stopping)
    {
        var topics = new MqttClientSubscribeOptionsBuilder().WithTopicFilter(UpdatesTopic, MqttQualityOfServiceLevel.AtLeastOnce);
        if (_backend.Schema.FindDevices(_options.Devices) is not null)
            topics.WithTopicFilter("owntracks/+/+", MqttQualityOfServiceLevel.AtLeastOnce);

        var result = await client.SubscribeAsync(topics.Build(), stopping);
        if (result.Items.FirstOrDefault(item => item.ResultCode > MqttClientSubscribeResultCode.GrantedQoS2) is { } refused)
            throw new IOException($"it refused the subscription to {refused.TopicFilter.Topic}");
    }

    private async Task TakeAsync(ChannelReader<Arrival> inbox, CancellationToken ended)
    {
        while (await _backend.GetPlaceAsync(Name) is not null)
        {
            using var patience = CancellationTokenSource.CreateLinkedTokenSource(ended);
            var waiting = inbox.WaitToReadAsync(patience.Token).AsTask();
            if (await Task.WhenAny(waiting, Task.Delay(Pause, patience.Token)) == waiting)
                await waiting;
            await patience.CancelAsync();
            ended.ThrowIfCancellationRequested();

            List<Arrival> arrivals = [];
            while (arrivals.Count < MostPerCommit && inbox.TryRead(out var arrival))
                arrivals.Add(arrival);
            if (arrivals.Count > 0)
                await StoreAsync(arrivals, ended);
            foreach (var arrival in arrivals)
                await arrival.Received.AcknowledgeAsync(ended);
        }
    }

    private async Task StoreAsync(List<Arrival> arrivals, CancellationToken ended)
    {
        for (bool isRetry = false; ; isRetry = true)
        {
            try
            {
                await _backend.SubmitAsync(schema => [.. arrivals.Select(arrival => BatchOf(arrival, schema, isRetry)).OfType<Batch>()]);
                return;
            }
            catch (RequestRefusedException refusal) when (refusal.Status >= 429)
            {
                await Task.Delay(Pause, ended);
            }
        }
    }

    private Batch? BatchOf(Arrival arrival, Schema schema, bool isRetry)
    {
        var (received, payload) = arrival;
        var message = received.ApplicationMessage;
        try
        {
            // Records are edits and not states, so a retained one must not be played again over newer ones.
            if (message.Retain && message.Topic == UpdatesTopic)
                return null;
            if (message.Topic != UpdatesTopic && schema.FindDevices(_options.Devices) is null)
                throw new RequestRefusedException("No layer takes devices.");
            if (payload.Length > _options.MaxRequestBytes)
                throw new RequestRefusedException($"It has more than {_options.MaxRequestBytes} bytes.");

            var batch =
                message.Topic == UpdatesTopic
                    ? new RequestReader(schema, _options).ReadFeed(payload)
                    : FixOf(message.Topic, payload, schema);
            batch.OnRefused = reason => _devices.Drop(Protocol, reason);

            // A retained message comes again with each subscription, and any other if its acknowledgement was lost.
            string key = message.Retain ? $"\nretained {message.Topic}" : $"\npacket {received.PacketIdentifier}";
            if (message.Retain || message.QualityOfServiceLevel > MqttQualityOfServiceLevel.AtMostOnce)
            {
                batch.Idempotency = new(key, Idempotency.FingerprintOf(message.Topic, payload))
                {
                    IsReusable = true,
                    MayBeRepeat = message.Dup || message.Retain || isRetry,
                };
            }

            return batch;
        }
        catch (RequestRefusedException refusal) when (refusal.Status < 429)
        {
            _devices.Drop(Protocol, refusal.Message);
            return null;
        }
    }

    private Batch FixOf(string topic, byte[] payload, Schema schema) => _devices.Take(schema, "owntracks", payload.Length, (layer, fixes) =>
        {
            if (OwnTracks.Read(payload, OwnTracks.IdIn(topic), layer) is { } fix)
                fixes.Add(fix);
        });

    private sealed record Arrival(MqttApplicationMessageReceivedEventArgs Received, byte[] Payload);
}
