// validatorUrl is null so that Swagger UI does not send the document to its makers' validator.
SwaggerUIBundle({ url: `${document.body.dataset.root}/openapi.json`, dom_id: "#reference", validatorUrl: null });
